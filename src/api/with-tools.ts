import { ToolProcesses } from '../toolchain/processes.js';
import { findToolchain, type Toolchain } from '../toolchain/toolchain.js';
import { logOf, repositoriesOf, settingsOf, type TreeOptions } from './project.js';

/**
 * Calls `work` with the tools that a build in this tree would use. It stops them afterwards, unless the caller passed
 * in its own `processes`.
 */
export async function withTools<T>(
  options: TreeOptions & { readonly processes?: ToolProcesses },
  work: (tools: Toolchain) => Promise<T>,
): Promise<T> {
  const settings = await settingsOf(options);
  const repositories = repositoriesOf(settings, options);
  const processes = options.processes ?? new ToolProcesses();
  try {
    return await work(await findToolchain(settings, { repositories, processes, log: logOf(options), newestApi: 0 }));
  } finally {
    if (!options.processes) processes.stop();
  }
}
