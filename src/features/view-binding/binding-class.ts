// Writes the Java source of a layout's view binding class.
import { groupBy, sortedBy, unique } from '../../support/collections.js';
import { type Diagnostic, error } from '../../support/diagnostic.js';
import { type BoundView, type Layout, VIEW } from './layouts.js';

/** The binding of one layout name, over all its configurations. */
export interface Binding {
  readonly namespace: string;
  readonly name: string;
  readonly layouts: readonly Layout[];
}

export interface BindingLookup {
  /** The binding of an included layout, if it has one. */
  binding(layout: string): Binding | undefined;
  /** The package whose R has an id. */
  packageOfId(id: string): string;
}

const JAVA_KEYWORDS = new Set(
  `abstract assert boolean break byte case catch char class const continue default do double else enum extends false final
  finally float for goto if implements import instanceof int interface long native new null package private protected
  public return short static strictfp super switch synchronized this throw throws transient true try void volatile
  while`.split(/\s+/),
);
const NON_NULL = '@androidx.annotation.NonNull';
const NULLABLE = '@androidx.annotation.Nullable';

function camelCase(name: string): string {
  return name.replace(/[^\p{L}\p{N}]+(.?)/gu, (_, letter: string) => letter.toUpperCase());
}

function simpleName({ name }: Binding): string {
  return `${camelCase(`_${name}`)}Binding`;
}

/** Returns the qualified name of a binding's class. */
export function bindingClass(binding: Binding): string {
  return `${binding.namespace}.databinding.${simpleName(binding)}`;
}

/** Returns the value that all the items share, or undefined if they differ. */
function common<Item, Value>(items: readonly Item[], valueOf: (item: Item) => Value): Value | undefined {
  const values = unique(items.map(valueOf));
  return values.length === 1 ? values[0] : undefined;
}

function isMerge({ layouts }: Binding): boolean {
  return layouts.every(({ rootType }) => rootType === undefined);
}

/** Returns an error if the configurations of a layout disagree about its root, since one class must serve them all. */
export function disagreements({ name, layouts }: Binding): Diagnostic[] {
  const [first, ...rest] = layouts;
  const check = (valueOf: (layout: Layout) => unknown, what: string, hint: string): Diagnostic[] => {
    const other = first && rest.find((layout) => valueOf(layout) !== valueOf(first));
    if (!other) return [];
    const notes = [{ message: `this is the root in ${first.folder}`, span: first.span }];
    return [error(`the configurations of the layout ${name} differ in ${what}`, { span: other.span, notes, hint })];
  };
  const ignore = 'or mark each with tools:viewBindingIgnore="true"';
  const merges = check(
    ({ rootType }) => !rootType,
    'whether the root is a <merge>',
    `use it in all or in none, ${ignore}`,
  );
  return merges.length > 0
    ? merges
    : check(({ rootId }) => rootId, 'the id of the root', `give them the same id, ${ignore}`);
}

interface Field {
  readonly name: string;
  readonly type: string;
  /** Whether every configuration of the layout has the view. */
  readonly always: boolean;
  /** A Java expression that computes the field's value from the variable `root`. */
  readonly value: string;
}

function fieldsOf({ layouts, namespace }: Binding, lookup: BindingLookup, taken: Set<string>): Field[] {
  const byId = groupBy(
    layouts.flatMap(({ views }) => views),
    ({ id }) => id,
  );
  const fieldOf = ([id, views]: [string, BoundView[]]): Field => {
    const plain = id.replace(/^android:/, '');
    const name = freeName(camelCase(plain).replace(/^\d/, '_$&'), taken);
    const always = layouts.every((layout) => layout.views.some((view) => view.id === id));
    const owner = plain === id ? lookup.packageOfId(id) : 'android';
    const reference = `${owner === namespace ? 'R.id' : staticsOf(`${owner}.R.id`)}.${plain}`;
    const isRoot = id === layouts[0]?.rootId;
    const view = isRoot ? 'root' : `${always ? 'require' : 'ViewBindings.findChildViewById'}(root, ${reference})`;
    const layout = common(views, ({ includes }) => includes);
    const included = layout === undefined ? undefined : lookup.binding(layout);
    if (!included) {
      const type = common(views, (each) => each.type) ?? VIEW;
      return { name, type, always, value: type === VIEW ? view : `(${type}) ${view}` };
    }
    const type = bindingClass(included);
    const bind = `${included.namespace === namespace ? simpleName(included) : staticsOf(type)}.bind`;
    // The views of a <merge> become the parent's own, and the id of its <include> goes to none of them.
    if (isMerge(included) && always) return { name, type, always, value: `${bind}(root)` };
    return { name, type, always, value: `${always ? '' : `${view} == null ? null : `}${bind}(${view})` };
  };
  return sortedBy(byId, ([id]) => id).map(fieldOf);
}

/**
 * Returns an expression through which to reach a type's static members. A field such as `android` or `com` would hide
 * the package of that name in a plain expression, but does not in a cast.
 */
function staticsOf(type: string): string {
  return `((${type}) null)`;
}

function freeName(wanted: string, taken: Set<string>): string {
  let name = wanted;
  while (JAVA_KEYWORDS.has(name) || taken.has(name)) name += '_';
  taken.add(name);
  return name;
}

function inflaters(binding: Binding, self: string): string {
  const layout = `R.layout.${binding.name}`;
  const start = `${NON_NULL}\n  public static ${self} inflate(${NON_NULL} android.view.LayoutInflater inflater`;
  if (isMerge(binding)) {
    return `${start}, ${NON_NULL} android.view.ViewGroup parent) {
    if (parent == null) throw new NullPointerException("parent");
    inflater.inflate(${layout}, parent);
    return bind(parent);
  }`;
  }
  return `${start}) {
    return inflate(inflater, null, false);
  }

  ${start}, ${NULLABLE} android.view.ViewGroup parent, boolean attachToParent) {
    ${VIEW} root = inflater.inflate(${layout}, parent, false);
    if (attachToParent) parent.addView(root);
    return bind(root);
  }`;
}

/** The source of a class with the public members that the Gradle plugin's has. */
export function bindingSource(binding: Binding, lookup: BindingLookup): string {
  const self = simpleName(binding);
  const taken = new Set<string>();
  const fields = fieldsOf(binding, lookup, taken);
  const rootType = common(binding.layouts, (layout) => layout.rootType) ?? VIEW;
  const root = freeName('rootView', taken);
  return `package ${binding.namespace}.databinding;

import androidx.viewbinding.ViewBindings;
import ${binding.namespace}.R;

@SuppressWarnings("all")
public final class ${self} implements androidx.viewbinding.ViewBinding {
  private final ${rootType} ${root};
${fields.map(({ name, type, always }) => `  ${always ? NON_NULL : NULLABLE} public final ${type} ${name};\n`).join('')}
  private ${self}(${VIEW} root) {
    this.${root} = (${rootType}) root;
${fields.map(({ name, value }) => `    this.${name} = ${value};\n`).join('')}  }

  @Override
  ${NON_NULL}
  public ${rootType} getRoot() {
    return ${root};
  }

  ${inflaters(binding, self)}

  ${NON_NULL}
  public static ${self} bind(${NON_NULL} ${VIEW} root) {
    if (root == null) throw new NullPointerException("rootView");
    return new ${self}(root);
  }

  private static ${VIEW} require(${VIEW} root, int id) {
    ${VIEW} view = ViewBindings.findChildViewById(root, id);
    if (view != null) return view;
    throw new NullPointerException("Missing required view with ID: " + root.getResources().getResourceName(id));
  }
}
`;
}
