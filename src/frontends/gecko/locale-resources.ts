import { basename, dirname, join } from 'node:path';
import { type Defines, parsePreprocessorFlags } from '../../formats/preprocessor.js';
import { parseProperties, type Properties, propertiesUnder, propertyList } from '../../formats/properties.js';
import type { Folder } from '../mozbuild/folder.js';
import { addGenerated, preprocessInto } from '../mozbuild/generate.js';
import { DEFAULT_LOCALE, localeQualifier, localesOf, translationOf } from '../mozbuild/locales.js';
import { Makefile } from '../mozbuild/make/makefile.js';
import { fail, type Span } from '../../support/diagnostic.js';
import { isFile, listFiles } from '../../support/files.js';
import { toPosix } from '../../support/paths.js';

const REGION_FILE = 'mobile/locales/en-US/chrome/region.properties';
const TRANSLATED_REGION_FILE = 'mobile/chrome/region.properties';
const SITE_KEYS = ['title', 'url', 'bgcolor'];

/** Generates the files of ANDROID_GENERATED_RESFILES that Gecko makes with the recipes in base/locales. */
export function generateLocaleResources(base: Folder): void {
  const { tree } = base;
  const { root } = tree.settings;
  const regionFile = join(root, REGION_FILE);
  tree.attemptEach(base.variables.list('ANDROID_GENERATED_RESFILES'), ({ value: name, origin }) => {
    const path = join(base.objdir, name);
    const json = (convert: (region: Properties, span: Span) => unknown): string[] =>
      [DEFAULT_LOCALE, ...localesOf(tree)].flatMap((locale) => {
        const own = translationOf(tree, locale, join(root, TRANSLATED_REGION_FILE));
        if (own && !isFile(own)) return [];
        const files = own ? [regionFile, own] : [regionFile];
        const region = trimmed(new Map(files.flatMap((file) => [...parseProperties(tree.readText(file, origin))])));
        const output = own ? join(`${dirname(path)}-${localeQualifier(locale)}`, basename(path)) : path;
        const text = JSON.stringify(convert(region, { file: own ?? regionFile }));
        return addGenerated(base, { path: output, text }, origin);
      });
    switch (name) {
      case 'res/values/strings.xml':
        return generateStrings(base, path, origin);
      case 'res/raw/browsersearch.json':
        return json(searchEngines);
      case 'res/raw/suggestedsites.json':
        return json((region, span) => suggestedSites(base, region, span));
      default:
        return [];
    }
  });
}

/** Gecko's reader of .properties files drops white space at the end of a value, which Java's keeps. */
function trimmed(properties: Properties): Properties {
  return new Map(Array.from(properties, ([key, value]) => [key, value.trim()]));
}

function generateStrings(base: Folder, output: string, origin: Span): string {
  const { root, config } = base.tree.settings;
  const english = (folder: string, name: string): string => toPosix(join(folder, 'locales/en-US', name));
  const defines = {
    ...recipeDefines(base),
    BRANDPATH: english(join(root, config['MOZ_BRANDING_DIRECTORY'] ?? ''), 'brand.dtd'),
    STRINGSPATH: english(base.folder, 'android_strings.dtd'),
    SYNCSTRINGSPATH: english(base.folder, 'sync_strings.dtd'),
    SEARCHSTRINGSPATH: english(base.folder, 'search_strings.dtd'),
  };
  const value = 'strings.xml.in';
  return preprocessInto(base, { value, origin, path: join(base.folder, value) }, output, { defines });
}

/**
 * Returns the defines that the recipe for strings.xml passes. Empty ones are left out, since the base folder may give
 * them a value.
 */
function recipeDefines({ folder, tree }: Folder): Defines {
  const { settings, log } = tree;
  const request = { settings, log, backend: {}, fallbacks: new Map(), outputs: () => [], isRead: true };
  const makefile = new Makefile({ ...request, folder: join(folder, 'locales') });
  for (const file of makefile.files) tree.inputs.add(file);
  const run = makefile.commands({}, /\$[({]shell\s/).find(({ words }) => words[0] === 'preprocessor');
  const flags = run?.words.filter((word) => /^-D.*[^=]$/.test(word));
  return run && flags ? parsePreprocessorFlags(flags, run.span).defines : {};
}

function searchEngines(region: Properties): unknown {
  const [defaultKey, orderKey] = ['browser.search.defaultenginename', 'browser.search.order'];
  const regions = Array.from(
    propertiesUnder(region, defaultKey),
    ([name, engine]) => [name, { default: engine, engines: propertyList(region, `${orderKey}.${name}`) }] as const,
  );
  return {
    default: region.get(defaultKey) ?? null,
    engines: propertyList(region, orderKey),
    regions: Object.fromEntries(regions),
  };
}

function suggestedSites({ folder, tree }: Folder, region: Properties, span: Span): unknown[] {
  const resources = join(folder, 'resources');
  const files = listFiles(resources);
  const site = (name: string, marks: object): object => {
    const prefix = `browser.suggestedsites.${name}`;
    const keys = propertiesUnder(region, prefix);
    const absent = SITE_KEYS.find((key) => !keys.has(key));
    if (absent) fail(`the suggested site ${name} has no ${absent}`, { span, hint: `add ${prefix}.${absent}` });
    const drawable = `suggestedsites_${name}`;
    if (!files.some((file) => file.startsWith('drawable') && file.includes(`/${drawable}.`))) {
      fail(`the suggested site ${name} has no image`, { span, hint: `add the drawable ${drawable} to ${resources}` });
    }
    const imageurl = `android.resource://${tree.settings.config['ANDROID_PACKAGE_NAME'] ?? ''}/drawable/${drawable}`;
    return { ...marks, ...Object.fromEntries(keys), imageurl };
  };
  return [
    ...propertyList(region, 'browser.suggestedsites.list').map((name) => site(name, {})),
    ...propertyList(region, 'browser.suggestedsites.restricted.list').map((name) => site(name, { restricted: true })),
  ];
}
