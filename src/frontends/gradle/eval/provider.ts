import { type Call, Host } from './call.js';
import { isTrue, known, plain, Unknown, type Value } from './values.js';

/** Gradle's `Provider`. Its value is computed each time that it is read, and null means that it has none. */
export class Provider extends Host {
  constructor(private readonly source: Value | (() => Value)) {
    super();
  }

  override plain(): Value {
    return typeof this.source === 'function' ? this.source() : this.source;
  }

  call(call: Call): Value | undefined {
    const value = (): Value => known(plain(this));
    const derived = (from: (present: Value) => Value): Provider =>
      new Provider(() => {
        const given = plain(this);
        return given === null || given instanceof Unknown ? given : from(given);
      });
    switch (call.name) {
      case 'get':
        return value() ?? call.raise('this provider has no value');
      case 'orNull':
      case 'getOrNull':
        return value();
      case 'present':
      case 'isPresent':
        return value() !== null;
      case 'getOrElse':
        return value() ?? call.value(0);
      case 'orElse':
        return new Provider(() => plain(this) ?? call.value(0));
      case 'map':
      case 'flatMap':
        return derived((present) => call.apply(present));
      case 'filter':
        return derived((present) => {
          const passes = call.apply(present);
          return passes instanceof Unknown ? passes : isTrue(passes) ? present : null;
        });
      case 'forUseAtConfigurationTime':
        return this;
      default:
        return undefined;
    }
  }
}
