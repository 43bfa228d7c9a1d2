// Selectors that will find the same element again in a later round and a later run.

/** Stands between the selector of a shadow host and a selector within it. */
const INTO_SHADOW = ' >>> ';
const NAMING_ATTRIBUTES = [
  'data-testid',
  'data-test',
  'data-cy',
  'name',
  'aria-label',
  'href',
  'title',
];
const STATE_CLASS = /active|focus|hover|select|open|current|check|disabled/i;

/** Frameworks make up ids and classes such as ":r3:" and "css-1x2y", and counters change. */
export function isStable(text: string | null): text is string {
  return !!text && text.length <= 60 && !/[\d:«]/.test(text);
}

export function hasAttribute(name: string, value: string): string {
  return `[${CSS.escape(name)}="${value.replace(/["\\]/g, '\\$&').replace(/\s/g, CSS.escape)}"]`;
}

/** Selectors from the element's own names, the most telling first. They may match others too. */
export function namesOf(element: Element): string[] {
  const tag = CSS.escape(element.localName);
  const id = element.getAttribute('id');
  return [
    ...(isStable(id) ? [`#${CSS.escape(id)}`] : []),
    ...NAMING_ATTRIBUTES.filter((name) => isStable(element.getAttribute(name))).map(
      (name) => tag + hasAttribute(name, element.getAttribute(name)!),
    ),
    ...[...element.classList]
      .filter((name) => isStable(name) && !STATE_CLASS.test(name))
      .map((name) => `${tag}.${CSS.escape(name)}`),
    tag,
  ];
}

function selectorWithin(root: ParentNode, element: Element): string {
  const isUnique = (selector: string): boolean => root.querySelectorAll(selector).length === 1;
  const names = namesOf(element);
  const parent = element.parentElement;
  const own = names.find(isUnique);
  if (own) return own;

  const above = parent ? `${selectorWithin(root, parent)} > ` : ':host > ';
  const among = names.map((name) => above + name).find(isUnique);
  if (among) return among;
  const kin = [...element.parentNode!.children].filter(
    (one) => one.localName === element.localName,
  );
  return `${above}${names.at(-1)}:nth-of-type(${kin.indexOf(element) + 1})`;
}

/** For the `find` function of the script that is written. */
export function selectorOf(element: Element): string {
  const root = element.getRootNode() as Document | ShadowRoot;
  const host = root.nodeType === Node.DOCUMENT_FRAGMENT_NODE && (root as ShadowRoot).host;
  const outer = host || (element.ownerDocument.defaultView?.frameElement ?? null);
  return (outer ? selectorOf(outer) + INTO_SHADOW : '') + selectorWithin(root, element);
}

/** A string literal. Page text reaches the script only in this form. */
export function quoted(text: string): string {
  const escape = (character: string): string =>
    `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const inner = JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'");
  return `'${inner.replace(/[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, escape)}'`;
}
