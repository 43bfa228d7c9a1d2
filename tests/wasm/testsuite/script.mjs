// Reads a .wast script as the steps that pages/script.mjs runs.
import { parse } from '@bytecodealliance/jco-transpile/wasm-tools';

const TOKEN = /;;[^\n\r]*|\(;|;\)|[()]|"(?:[^"\\]|\\.)*"|[^\s();"]+/gs;

/** A list is an array of lists and tokens, with its own `text`. */
function readLists(source) {
  const open = [[]];
  let comments = 0;
  for (const { 0: token, index } of source.matchAll(TOKEN)) {
    if (token === '(;' || token === ';)') comments += token === '(;' ? 1 : -1;
    else if (comments > 0 || token.startsWith(';;')) continue;
    else if (token === '(') open.push(Object.assign([], { start: index }));
    else if (token !== ')') open.at(-1).push(token);
    else
      open
        .at(-2)
        .push(Object.assign(open.at(-1), { text: source.slice(open.pop().start, index + 1) }));
  }
  return open[0];
}

function stringBytes(token) {
  const escapes = { n: '\n', r: '\r', t: '\t' };
  const parts = token.slice(1, -1).matchAll(/\\([0-9a-f]{2})|\\u\{(\w+)\}|\\(.)|[^\\]+/gis);
  return Buffer.concat(
    [...parts].map(([plain, byte, point, letter]) => {
      if (byte) return Buffer.from(byte, 'hex');
      return Buffer.from(
        point ? String.fromCodePoint(parseInt(point, 16)) : (escapes[letter] ?? letter ?? plain),
      );
    }),
  );
}

const strings = (list) => list.filter((item) => typeof item === 'string' && item.startsWith('"'));
const names = (list) => list.filter((item) => typeof item === 'string' && item.startsWith('$'));

/** Undefined for text that does not assemble, which some tests are about. */
async function moduleBytes(list) {
  const quoted = Buffer.concat(strings(list).map(stringBytes));
  if (list.includes('binary')) return quoted;
  const text = list.includes('quote')
    ? `${quoted}`
    : list.text.replace(/^\(module\s+definition/, '(module');
  return parse(text).then(Buffer.from, () => undefined);
}

/** Both runs get the same arguments, so a float need not be read exactly. */
function argument([type, value]) {
  const digits = `${value}`.replaceAll('_', '').replace(/^[+-]/, '');
  const sign = `${value}`.startsWith('-') ? -1 : 1;
  if (type === 'i64.const') return { bigint: `${BigInt(sign) * BigInt(digits)}` };
  return type === 'ref.null' ? null : sign * (Number(digits) || 0);
}

async function step(list, assertion) {
  const [kind] = list;
  const [name, definition] = names(list);
  const field = strings(list).map(stringBytes).join();
  if (kind.startsWith?.('assert_')) return step(list[1], kind);
  if (kind === 'register' || kind === 'get') return { kind, name, field };
  if (kind === 'invoke')
    return { kind, name, field, args: list.filter(Array.isArray).map(argument) };
  if (kind !== 'module') return undefined;
  if (list[1] === 'instance') return { kind: 'instance', name, definition };
  if (assertion === 'assert_malformed' && !list.includes('binary')) return undefined;
  const bytes = (await moduleBytes(list))?.toString('base64');
  if (bytes === undefined) return assertion ? undefined : { kind: 'unassembled' };
  return { kind: list[1] === 'definition' ? 'definition' : 'module', name, bytes, assertion };
}

export async function readScript(source) {
  const steps = [];
  for (const list of readLists(source)) steps.push(await step(list));
  return steps.filter(Boolean);
}
