// Wraps the imports of a Wasm instance that open and close descriptors.
//
// The engine reads the app's imports through proxies, so each getter runs once, in order.
import {
  apply,
  type Callable,
  isObject,
  list,
  methodOf,
  NativeProxy,
  SafeMap,
} from '../core/pristine';
import { hookFailed } from '../core/sink';
import { setLinker } from '../wasm/instances';
import type { InstanceWatcher } from '../wasm/plugin';
import { Descriptors } from './descriptors';
import type { Kind } from './kinds';
import type { Kinds } from './members';
import type { ImportRow } from './table';

interface Import {
  row: ImportRow;
  kind: Kind;
  source: RegExp | undefined;
}

/** A minifier's names are no longer than this, for up to 3,000 imports. */
const MINIFIED_LENGTH = 2;
/** A function of another instance has its type checked when linked, which a wrapper would prevent. */
const WASM_FUNCTION = /^function \d+\(\) \{ \[native code\]/;

const { get } = Reflect;
const sourceOf = methodOf('Function', 'toString');
const match = methodOf('RegExp', 'exec');
const replace = methodOf('String', 'replaceAll');

const importsByName = new SafeMap<string, Import>();
const bySource = list<Import>();

function identify(module: string, name: string, value: Callable): Import | undefined {
  const named = importsByName.get(`${module}.${name}`);
  if (named) return match(WASM_FUNCTION, sourceOf(value)) ? undefined : named;
  if (name.length > MINIFIED_LENGTH) return undefined;
  const text = replace(sourceOf(value), '\n', '');
  return bySource.find(({ source }) => match(source, text));
}

/** The leak finder follows a variable named `callback` through the agent's wrappers. */
function wrap(callback: Callable, row: ImportRow, descriptors: Descriptors): Callable {
  return function traced(...args: unknown[]): unknown {
    const result = apply(callback, undefined, args);
    try {
      descriptors.noteCall(row, result, args);
    } catch (error) {
      hookFailed(row.name, error);
    }
    return result;
  };
}

function readThrough(object: unknown, change: (key: string, value: unknown) => unknown): unknown {
  if (!isObject(object)) return object;
  const read = (_: object, key: string): unknown => change(key, get(object, key));
  return new NativeProxy({}, { __proto__: null, get: read } as ProxyHandler<object>);
}

/** A kind is counted only in an instance whose import that closes has been wrapped. */
function link(imports: unknown, watchers: InstanceWatcher[]): unknown {
  const byKind = new SafeMap<Kind, Descriptors>();
  const follow = (module: string, name: string, value: unknown): unknown => {
    const found = typeof value === 'function' && identify(module, name, value as Callable);
    if (!found) return value;
    const descriptors = byKind.get(found.kind) ?? new Descriptors(found.kind);
    byKind.set(found.kind, descriptors);
    if (found.row.closes) {
      watchers.push(({ hidden }) => void descriptors.start(value, hidden['memory.0']));
    }
    return wrap(value as Callable, found.row, descriptors);
  };
  return readThrough(imports, (module, functions) =>
    readThrough(functions, (name, value) => follow(module, name, value)),
  );
}

export function installImports(rows: ImportRow[], kinds: Kinds): void {
  for (const row of rows) {
    const source = row.source === undefined ? undefined : new RegExp(row.source);
    const entry = { row, kind: kinds[row.kind], source };
    row.modules.forEach((module) => importsByName.set(`${module}.${row.name}`, entry));
    if (source) bySource.push(entry);
  }
  setLinker(link);
}
