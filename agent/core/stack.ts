// Turns the engine's stacks into frame and stack records, each written once.
import { type CallSite, isAgentUrl, readStack, takeStack } from './call-sites';
import { bufferOf, type Callable, ownValue, SafeMap } from './pristine';
import { records } from './sink';
import { mapWasmFrame, wasmPosition } from './wasm-frames';

/** The stacks seen so far form a tree, from the innermost frame outwards. */
interface StackNode {
  id: number;
  callers: SafeMap<number, StackNode> | undefined;
}

export const DEFAULT_FRAMES = 32;
const HIDDEN = 0;
const ID_BYTES = 5;
/** Past this many nodes the tables start again, so that ever new stacks are no leak. */
const REMEMBERED_NODES = 1 << 16;
const COLUMNS = 2 ** 28;

const Bytes = Uint8Array;
const framesByUrl = new SafeMap<string, SafeMap<number, number>>();
let root: StackNode = { id: 0, callers: undefined };
let nodeCount = 0;
let frameCount = 0;
let stackCount = 0;

function writeFrame(site: CallSite, url: string, line: number, column: number): number {
  const name = site.getFunctionName() ?? '';
  const seen = wasmPosition(site.toString());
  const frame =
    (ownValue(site, 'wasmFrame') as CallSite['wasmFrame']) ?? (seen && mapWasmFrame(seen));
  if (frame === null) return HIDDEN;
  if (frame) records.frame('', '', 0, 0, frame.module, frame.index, frame.offset);
  else if (seen) records.frame(name || `wasm-function[${seen.index}]`, seen.url, 0, 0, 0, 0, 0);
  else records.frame(name, url, line, column, 0, 0, 0);
  return ++frameCount;
}

function frameId(site: CallSite): number {
  const url = site.getScriptNameOrSourceURL();
  if (isAgentUrl(url)) return HIDDEN;
  const line = site.getLineNumber() ?? 0;
  // Built-ins such as Array.forEach have no place, and tell the reader nothing.
  if (!url && line === 0) return HIDDEN;
  const column = site.getColumnNumber() ?? 0;
  // Scripts without a URL share positions, so their functions' names tell them apart. So do an
  // interpreter's frames, which have no column.
  const script = url && column ? url : `${url}\n${site.getFunctionName()}`;
  let frames = framesByUrl.get(script);
  if (!frames) framesByUrl.set(script, (frames = new SafeMap()));
  const position = line * COLUMNS + column;
  let id = frames.get(position);
  if (id === undefined) frames.set(position, (id = writeFrame(site, url ?? '', line, column)));
  return id;
}

function writeStack(sites: CallSite[]): number {
  const bytes = new Bytes(sites.length * ID_BYTES);
  let size = 0;
  for (let i = 0; i < sites.length; i++) {
    let id = frameId(sites[i]);
    if (id === HIDDEN) continue;
    for (; id > 127; id >>>= 7) bytes[size++] = (id & 127) | 128;
    bytes[size++] = id;
  }
  records.stack(new Bytes(bufferOf(bytes), 0, size));
  return ++stackCount;
}

/** The id of the stack with these frames, less the agent's; 0 if there are none. */
export function internSites(sites: CallSite[]): number {
  if (nodeCount > REMEMBERED_NODES) {
    root = { id: 0, callers: undefined };
    nodeCount = 0;
    framesByUrl.clear();
  }
  let node = root;
  for (let i = 0; i < sites.length; i++) {
    const id = frameId(sites[i]);
    if (id === HIDDEN) continue;
    const callers = (node.callers ??= new SafeMap());
    let caller = callers.get(id);
    if (!caller) {
      callers.set(id, (caller = { id: 0, callers: undefined }));
      nodeCount++;
    }
    node = caller;
  }
  return node === root ? 0 : (node.id ||= writeStack(sites));
}

/** The id of the current stack. Naming the agent's outermost function as `below` saves time. */
export function captureStack(frames = DEFAULT_FRAMES, below: Callable = captureStack): number {
  return internSites(readStack(takeStack(frames, below)));
}
