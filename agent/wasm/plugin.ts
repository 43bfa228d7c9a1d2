// How other parts of the agent get a pass run on each module, and see each new instance.
import type { Callable, Untyped } from '../core/pristine';

/** Functions by the names that a pass gave to rewrite_add_hook. */
export type Hooks = Record<string, Callable>;

export interface NewInstance {
  /** `id` is that of the trace's `module` record. */
  module: { id: number; name: string };
  instance: WebAssembly.Instance;
  /** As the app sees them. */
  exports: Record<string, Untyped>;
  /** What passes exported, by name. `start`, if the module has one, is called after the plug-ins. */
  hidden: Record<string, Untyped>;
  /** What a pass wrote with rewrite_add_note. */
  note(name: string): Uint8Array | undefined;
  /** Why the plug-ins' passes did not run on this module. The trace already has a warning. */
  problem: string | undefined;
}

/** Sees an instance before any of its code has run and before the app has it. */
export type InstanceWatcher = (made: NewInstance) => Hooks | undefined;

export interface WasmPlugin {
  /** A name from the table of passes in wasm/instrument.c. */
  pass: string;
  options: string;
  /** Called within the app's own call, at each attempt to instantiate. */
  begin(imports: Untyped): InstanceWatcher;
}
