// Starts the agent's hooks on WebAssembly.
import { config } from '../core/config';
import { scope } from '../core/pristine';
import { setWasmFrameMapper } from '../core/wasm-frames';
import { installHeap } from '../heap/index';
import { patchWebAssembly } from './api';
import { installCounters } from './counters';
import { mapFrame } from './frames';

export function installWasm(): void {
  if (!scope.WebAssembly) return;
  installCounters();
  setWasmFrameMapper(mapFrame);
  patchWebAssembly();
  if (config.heap) installHeap();
}
