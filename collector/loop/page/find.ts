// Finds the element that a selector names, in open shadow roots too.

type Root = Document | ShadowRoot | Element;

/** Steps into the shadow root or frame of what precedes it. */
const INTO = '>>>';
const TOKEN = /\\.|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\s*(?:>>>|[>,+~])\s*|\s+|./gs;

/** Splits at these combinators, outside brackets. They stay, as the items at odd indices. */
function split(selector: string, combinators: string[]): string[] {
  const parts = [''];
  let depth = 0;
  for (const token of selector.trim().match(TOKEN) ?? []) {
    if (token === '(' || token === '[') depth++;
    if (token === ')' || token === ']') depth--;
    if (depth === 0 && combinators.includes(token.trim())) parts.push(token.trim(), '');
    else parts[parts.length - 1] += token;
  }
  return parts;
}

const withoutCombinators = (parts: string[]): string[] => parts.filter((_, at) => at % 2 === 0);

/** A shadow root's children count as children of its host. */
function parentOf(element: Element): Element | undefined {
  return element.parentElement ?? (element.parentNode as ShadowRoot | null)?.host;
}

/** Whether the element matches `parts[last]`, and its ancestors the parts before. */
function matches(element: Element, parts: string[], last = parts.length - 1): boolean {
  if (!element.matches(parts[last])) return false;
  if (last === 0) return true;
  for (let above = parentOf(element); above; above = parentOf(above)) {
    if (matches(above, parts, last - 2)) return true;
    if (parts[last - 1] === '>') break;
  }
  return false;
}

function* elementsIn(root: Root): Generator<Element> {
  for (const element of Array.from(root.querySelectorAll('*'))) {
    yield element;
    if (element.shadowRoot) yield* elementsIn(element.shadowRoot);
  }
}

/** What plain CSS finds comes first. */
function findIn(root: Root, selector: string): Element | null {
  const plain = root.querySelector(selector);
  if (plain) return plain;
  const choices = withoutCombinators(split(selector, [','])).map((one) => split(one, ['', '>']));
  for (const element of elementsIn(root)) {
    if (choices.some((parts) => matches(element, parts))) return element;
  }
  return null;
}

export function find(selector: string): Element | null {
  let root: Root = document;
  let found: Element | null = null;
  for (const part of withoutCombinators(split(selector, [INTO]))) {
    found = findIn(root, part);
    if (!found) break;
    root = found.shadowRoot ?? (found as HTMLIFrameElement).contentDocument ?? found;
  }
  return found;
}
