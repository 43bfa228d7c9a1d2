// Finds what to call a module, and writes its `module` record.
import { getterOf, methodOf, SafeMap, scope } from '../core/pristine';
import { records } from '../core/sink';

export interface TracedModule {
  id: number;
  name: string;
}

/** Past this many modules a table starts again, for apps that compile ever new ones. */
export const REMEMBERED_MODULES = 1 << 12;
const FILE_NAME = /^(?:https?|file|[a-z-]+-extension):[^?#]*\/([^/?#]+)(?:[?#]|$)/;
const HAS_PATH = /^(?!data:)/;

const { performance } = scope;
const entriesByType = methodOf('Performance', 'getEntriesByType');
const bodySize = getterOf('PerformanceResourceTiming', 'decodedBodySize');
const entryName = getterOf('PerformanceEntry', 'name');
const exec = methodOf('RegExp', 'exec');
const numberText = methodOf('Number', 'toString');
const modules = new SafeMap<number, TracedModule>();
let lastId = 0;

/** Most loaders compile from a buffer. Its URL is that of the one download of the same size. */
export function downloadUrl(size: number): string {
  const entries = entriesByType(performance, 'resource');
  let url = '';
  for (let i = 0; i < entries.length; i++) {
    if (bodySize(entries[i]) !== size) continue;
    if (url && url !== entryName(entries[i])) return '';
    url = entryName(entries[i]);
  }
  return url;
}

/** `ownName` is from the name section, and may be "". */
export function traceModule(hash: number, url: string, ownName: string): TracedModule {
  let module = modules.get(hash);
  if (module) return module;
  const name = exec(FILE_NAME, url)?.[1] || ownName || `wasm-${numberText(hash % 2 ** 32, 16)}`;
  records.module(name, exec(HAS_PATH, url) ? url : '', hash);
  if (modules.size >= REMEMBERED_MODULES) modules.clear();
  modules.set(hash, (module = { id: ++lastId, name }));
  return module;
}
