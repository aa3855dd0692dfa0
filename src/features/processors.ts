import type { Feature } from './feature.js';

/** Annotation processors are the dependencies of the scope `processor`. They run inside javac, so they need no task. */
export const processors: Feature<true> = {
  name: 'processors',
  storage: { read: ({ dependencies }) => dependencies.some(({ scope }) => scope === 'processor') || undefined },
  generate: ({ dependencies }) => ({ processors: dependencies(['processor']) }),
};
