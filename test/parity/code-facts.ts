import { askChecker } from '../rig/java.js';
import type { ParityProject } from './project.js';

/** See test/rig/java/checker/DexListing.java. */
interface Member {
  readonly access: string;
  readonly name: string;
  readonly value?: unknown;
  readonly calls: string[];
  readonly strings: string[];
}

interface Listed {
  readonly name: string;
  readonly access: string;
  readonly supertypes: string[];
  readonly members: Member[];
}

/** Each version of D8 names and groups its helpers in its own way. */
function isSynthetic({ access }: { access: string }) {
  return /\bsynthetic\b/.test(access);
}

function describeValue(value: unknown): string {
  if (Array.isArray(value)) return `{ ${value.map(describeValue).join(', ')} }`;
  return typeof value === 'number' && value >= 0x01000000 ? `0x${value.toString(16)}` : JSON.stringify(value);
}

function memberLines({ access, name, value, calls, strings }: Member, listedCalls: RegExp | undefined) {
  return [
    `  ${[access, name].join(' ').trim()}${value === undefined ? '' : ` = ${describeValue(value)}`}`,
    ...strings.map((text) => `    loads ${JSON.stringify(text)}`),
    ...calls.filter((callee) => listedCalls?.test(callee)).map((callee) => `    calls ${callee}`),
  ];
}

function classLines({ name, access, supertypes, members }: Listed, { calls }: ParityProject) {
  const bases = supertypes.filter((type) => type !== 'java.lang.Object');
  // The constructors of R's classes are private and never called.
  const isR = /\.R(\$\w+)?$/.test(name);
  // View binding's classes are droidpkg's own code, so only what an app can call is compared.
  const visible = /\.databinding\.\w+Binding$/.test(name)
    ? members.filter((member) => member.access.includes('public')).map((member) => ({ ...member, strings: [] }))
    : members;
  const shown = visible.filter((member) => !isSynthetic(member) && !(isR && member.name.startsWith('<')));
  return [
    `${[access, name].join(' ').trim()}${bases.length > 0 ? `: ${bases.join(', ')}` : ''}`,
    ...shown.flatMap((member) => memberLines(member, calls)),
  ];
}

/** The classes of an APK or a bundle with their members, as lines. */
export async function codeFacts(archive: string, project: ParityProject) {
  const classes = (await askChecker<Listed[]>('listing', archive)).filter((each) => !isSynthetic(each));
  const isListed = ({ name }: Listed) => project.listed?.test(name) ?? true;
  const counts = new Map<string, number>();
  // The desugared library is a tool, and its version is droidpkg's own.
  for (const { name } of classes.filter((each) => !isListed(each) && !/^(j\$|java)\./.test(each.name))) {
    const packageName = name.replace(/\.?[^.]*$/, '');
    counts.set(packageName, (counts.get(packageName) ?? 0) + 1);
  }
  return [
    ...classes.filter(isListed).flatMap((each) => classLines(each, project)),
    ...[...counts].map(([packageName, count]) => `package ${packageName}: ${count} classes`),
  ];
}
