import { type Call, Host } from '../eval/call.js';
import type { Value } from '../eval/values.js';
import { DependencyConfiguration, type Configurations } from './dependencies.js';

/**
 * The `artifacts { }` block, which lists the files that a project publishes. They count only if another project depends
 * on them.
 */
export class Artifacts extends Host {
  override readonly configurable = true;

  constructor(private readonly configurations: Configurations) {
    super();
  }

  call(call: Call): Value | undefined {
    const [first, ...rest] = call.values;
    if (first === undefined && call.named.size === 0) return undefined;
    if (call.name !== 'add') {
      const exists = /^(default|archives)$/.test(call.name) || this.configurations.elements.has(call.name);
      return exists ? this.add(call.name, call.values, call) : undefined;
    }
    return this.add(first instanceof DependencyConfiguration ? first.name : call.text(), rest, call);
  }

  /** An unknown name is taken for a configuration that some plugin adds. */
  override missing(call: Call): Value {
    return this.add(call.name, call.values, call);
  }

  private add(name: string, files: readonly Value[], call: Call): null {
    this.configurations
      .obtain(name)
      .block('outgoing')
      .append('artifact', call.named.size > 0 ? [call.option('file')] : files, call);
    return null;
  }
}
