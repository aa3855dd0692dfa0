import { type Call, Host } from './call.js';
import { memberOf, type Value } from './values.js';

export type Members = Readonly<Record<string, (call: Call) => Value | undefined>>;

/** An object that is defined by a table of members alone. */
export class Native extends Host {
  constructor(private readonly members: Members) {
    super();
  }

  call(call: Call): Value | undefined {
    return memberOf(this.members, call.name)?.(call);
  }
}

/** A table of members that also converts to text, as an enum constant does. */
export class Named extends Native {
  constructor(
    private readonly label: string,
    members: Members = {},
  ) {
    super(members);
  }

  override text(): string {
    return this.label;
  }
}
