import { ANDROID_NAMESPACE, descendants, type XmlElement } from '../../formats/xml.js';
import { parseXml } from '../../formats/xml-check.js';
import { fail, type Span, spanAt } from '../../support/diagnostic.js';
import { readText } from '../../support/text.js';

/** What view binding reads from a layout file. */

const TOOLS_NAMESPACE = 'http://schemas.android.com/tools';
export const VIEW = 'android.view.View';

/** A view that has an id, or an `<include>` that has one. */
export interface BoundView {
  /** As in R, or with `android:` before it. */
  readonly id: string;
  readonly type: string;
  /** The name of the layout that it includes. */
  readonly includes: string | undefined;
}

export interface Layout {
  /** Such as `layout-land`. */
  readonly folder: string;
  /** Its root element. */
  readonly span: Span;
  /** Unset for a `<merge>`. */
  readonly rootType: string | undefined;
  readonly rootId: string | undefined;
  readonly views: readonly BoundView[];
}

function idOf(element: XmlElement): string | undefined {
  const [, before, after, name] =
    /^@\+?\*?(android:)?id\/(android:)?(.+)$/.exec(element.attribute('id', ANDROID_NAMESPACE) ?? '') ?? [];
  return name && `${before ?? after ?? ''}${name.replace(/[.-]/g, '_')}`;
}

function typeOf(element: XmlElement): string {
  const tag = element.name === 'view' ? element.attribute('class') : element.name;
  const name = element.attribute('viewBindingType', TOOLS_NAMESPACE) ?? tag ?? 'View';
  if (name.includes('.')) return name.replaceAll('$', '.');
  if (/^(include|fragment|blink)$/.test(name)) return VIEW;
  if (/^(View|ViewGroup|ViewStub|TextureView|SurfaceView)$/.test(name)) return `android.view.${name}`;
  return name === 'WebView' ? 'android.webkit.WebView' : `android.widget.${name}`;
}

/** Undefined for a layout that gets no binding. */
export function readLayout(file: string, folder: string): Layout | undefined {
  const text = readText(file);
  const root = parseXml(text, file);
  if (!root || root.attribute('viewBindingIgnore', TOOLS_NAMESPACE)?.toLowerCase() === 'true') return undefined;
  const span = spanAt(file, text, root.offset + 1, root.name.length);
  if (root.name === 'layout') {
    fail('this is a layout for data binding, which droidpkg does not support', {
      span,
      hint: 'remove the <layout> element, and set its views from code',
    });
  }
  const views = descendants(root).flatMap((element): BoundView[] => {
    // A fragment is no view, and the id of a <tag> is a key.
    const id = /^(fragment|merge|tag|requestFocus)$/.test(element.name) ? undefined : idOf(element);
    const included = element.name === 'include' ? element.attribute('layout') : undefined;
    return id ? [{ id, type: typeOf(element), includes: /^@layout\/(.+)$/.exec(included ?? '')?.[1] }] : [];
  });
  const isMerge = root.name === 'merge';
  return {
    folder,
    span,
    rootType: isMerge ? undefined : typeOf(root),
    rootId: isMerge ? undefined : idOf(root),
    views,
  };
}
