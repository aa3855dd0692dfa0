import { type Call, Closure, Host } from '../eval/call.js';
import { Unknown, type Value } from '../eval/values.js';

/** The extra properties of a project or a block: `ext` in Groovy, and `extra` in Kotlin. */
export class Extra extends Host {
  readonly values = new Map<string, Value>();

  constructor(private readonly inherited: (name: string) => Value | undefined = () => undefined) {
    super();
  }

  find(name: string): Value | undefined {
    return this.values.has(name) ? this.values.get(name) : this.inherited(name);
  }

  /** Reads a value, or calls it if it is a closure. */
  use(call: Call): Value | undefined {
    const value = this.find(call.name);
    if (call.isProperty) return value;
    const args = call.named.size > 0 ? [new Map<Value, Value>(call.named), ...call.args] : call.args;
    if (value instanceof Unknown) return call.run.foreign(call.place);
    return value instanceof Closure ? value.invoke(args) : undefined;
  }

  call(call: Call): Value | undefined {
    if (call.name === 'properties') return new Map(this.values);
    if (call.isProperty) return this.use(call);
    if (call.name === 'has') return this.find(call.text()) !== undefined;
    if (call.name === 'get' || call.name === 'getAt') return this.find(call.text());
    return call.name === 'set' ? this.set(call.text(), call.value(1), call) : this.use(call);
  }

  override set(name: string, value: Value, call: Call): boolean {
    this.values.set(name, call.run.doubt ?? value);
    return true;
  }

  override missing(call: Call): Value {
    return Unknown.at(call.place, 'is not defined');
  }
}
