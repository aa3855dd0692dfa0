export { configureGecko } from './configure.js';
export { readGeckoTree } from './read-tree.js';
