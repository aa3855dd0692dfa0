/** Whether a jar's entry is code that a device can load: Android has no modules and no multi-release jars. */
export function isClassEntry(name: string): boolean {
  return name.endsWith('.class') && !name.startsWith('META-INF/') && !name.endsWith('module-info.class');
}

/** Returns the internal name of an entry's class: both `a/B$C.class` and `a/B$C.dex` give `a/B$C`. */
export function classOfEntry(name: string): string {
  return name.slice(0, name.lastIndexOf('.'));
}

/** Returns the top-level class that a class is nested in, or the class itself. */
export function outermostClass(name: string): string {
  const dollar = name.indexOf('$', name.lastIndexOf('/') + 2);
  return dollar < 0 ? name : name.slice(0, dollar);
}
