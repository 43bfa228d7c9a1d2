// Puts the frames of CPython 3.12 to 3.14 into a stack that is taken as a block is allocated.
//
// It follows the same chain as tracemalloc does at that moment. It reads memory, and calls only
// functions that neither allocate nor run Python code.
import type { CallSite } from '../../core/call-sites';
import { list, RecentMap } from '../../core/pristine';
import { mapWasmFrame, wasmPosition } from '../../core/wasm-frames';
import { bufferOf } from '../builtins';
import type { RuntimeInstance } from './collector';

/** As in symbols/python.h. */
const SCHEME = 'python:';

/** The offsets that lead from a PyThreadState to its innermost _PyInterpreterFrame. */
const WAYS_TO_FRAME: Record<string, number[] | undefined> = {
  '3.12.': [40, 0],
  '3.13.': [52],
  '3.14.': [52],
};
const VERSION_LENGTH = 5;

/** These offsets are the same in all of those releases. */
const FRAME = { code: 0, caller: 4, owner: 38 };
const CODE = { file: 80, name: 88 };
const TEXT = { length: 8, state: 16, ascii: 20, other: 28 };
const TYPE_OF_OBJECT = 4;
const NAME_OF_TYPE = 12;

/** An owner from here on marks the frame that each call of the evaluation loop starts with. */
const OWNED_BY_C = 3;
const [COMPACT, ASCII] = [1 << 5, 1 << 6];
const TAG_BITS = 3;
const MOST_FRAMES = 128;
const LONGEST_TEXT = 512;

const View = DataView;
const { fromCodePoint } = String;

const wordAt = (view: DataView, address: number): number => view.getUint32(address, true);

function charactersAt(view: DataView, address: number, count: number, width = 1): string {
  let text = '';
  for (let i = 0; i < count && i < LONGEST_TEXT; i++) {
    const at = address + i * width;
    text += fromCodePoint(
      width === 1 ? view.getUint8(at) : width === 2 ? view.getUint16(at, true) : wordAt(view, at),
    );
  }
  return text;
}

function hasType(view: DataView, object: number, name: string): boolean {
  const address = wordAt(view, wordAt(view, object + TYPE_OF_OBJECT) + NAME_OF_TYPE);
  return charactersAt(view, address, name.length + 1) === `${name}\0`;
}

function textOf(view: DataView, object: number): string {
  const state = view.getUint8(object + TEXT.state);
  if (!hasType(view, object, 'str') || !(state & COMPACT)) return '';
  const start = object + (state & ASCII ? TEXT.ascii : TEXT.other);
  return charactersAt(view, start, wordAt(view, object + TEXT.length), (state >> 2) & 7);
}

function siteOf(view: DataView, code: number, line: number): CallSite {
  const name = textOf(view, wordAt(view, code + CODE.name));
  const url = SCHEME + textOf(view, wordAt(view, code + CODE.file));
  return {
    getFunctionName: () => name,
    getScriptNameOrSourceURL: () => url,
    getLineNumber: () => line,
    getColumnNumber: () => null,
    isAsync: () => false,
    toString: () => '',
  };
}

export class PythonFrames {
  private way: number[] | undefined;
  private isVersionRead = false;
  /** The column of a Wasm frame is its offset in the module. */
  private readonly placesByColumn = new RecentMap<unknown, { url: unknown; isLoop: boolean }>();

  constructor(private readonly instance: RuntimeInstance) {}

  /** Python must have started. No frame is added before this, nor in an unknown release. */
  readVersion(): void {
    const { part, memory } = this.instance;
    if (this.isVersionRead || !part('evaluation_loop')) return;
    this.isVersionRead = true;
    const address = part('Py_GetVersion')() >>> 0;
    this.way = WAYS_TO_FRAME[charactersAt(new View(bufferOf(memory)), address, VERSION_LENGTH)];
  }

  /** Each call of the evaluation loop gets the frames that it is running. */
  addTo(sites: CallSite[]): CallSite[] {
    if (!this.way) return sites;
    try {
      const runs = this.readRuns(this.way);
      const all = list<CallSite>();
      for (let i = 0, run = 0; i < sites.length; i++) {
        if (run < runs.length && this.isLoop(sites[i]))
          runs[run++].forEach((site) => all.push(site));
        all.push(sites[i]);
      }
      return all;
    } catch {
      return sites;
    }
  }

  private readRuns(way: number[]): CallSite[][] {
    const { part, memory } = this.instance;
    const view = new View(bufferOf(memory));
    const runs = list<CallSite[]>();
    runs.push(list());
    let frame = part('PyGILState_GetThisThreadState')() >>> 0;
    for (let i = 0; frame && i < way.length; i++) frame = wordAt(view, frame + way[i]);
    for (let count = 0; frame && count < MOST_FRAMES; count++) {
      if (view.getUint8(frame + FRAME.owner) >= OWNED_BY_C) {
        runs.push(list());
      } else {
        const code = (wordAt(view, frame + FRAME.code) & ~TAG_BITS) >>> 0;
        if (!hasType(view, code, 'code')) break;
        const line = part('PyUnstable_InterpreterFrame_GetLine')(frame);
        if (line > 0) runs[runs.length - 1].push(siteOf(view, code, line));
      }
      frame = wordAt(view, frame + FRAME.caller);
    }
    return runs;
  }

  private isLoop(site: CallSite): boolean {
    const url = site.getScriptNameOrSourceURL();
    const column = site.getColumnNumber();
    const known = this.placesByColumn.get(column);
    if (known && known.url === url) return known.isLoop;
    const seen = wasmPosition(`${site}`);
    const frame = seen && mapWasmFrame(seen);
    const isLoop =
      frame?.module === this.instance.moduleId &&
      frame.index === this.instance.part('evaluation_loop').value;
    this.placesByColumn.set(column, { url, isLoop });
    return isLoop;
  }
}
