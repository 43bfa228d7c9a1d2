// Starts the agent's hooks on WebAssembly.
import { config } from '../core/config';
import { scope } from '../core/pristine';
import { setWasmFrameMapper } from '../core/wasm-frames';
import { installHeap } from '../heap/index';
import { replayPlugin } from '../replay/index';
import { patchWebAssembly } from './api';
import { installCounters } from './counters';
import { mapFrame } from './frames';
import { plugins } from './instrumented';

export function installWasm(): void {
  if (!scope.WebAssembly) return;
  installCounters();
  if (config.replay) plugins.push(replayPlugin());
  setWasmFrameMapper(mapFrame);
  patchWebAssembly();
  if (config.heap) installHeap();
}
