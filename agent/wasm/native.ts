// The engine's own WebAssembly functions, and those for bytes, as they were before the app ran.
import {
  type Callable,
  bare,
  bufferOf,
  getter,
  getterOf,
  methodOf,
  scope,
  offsetOf,
  sizeOf,
  type Untyped,
} from '../core/pristine';

const namespace: typeof WebAssembly = scope.WebAssembly ?? {
  Module: {},
  Instance: { prototype: {} },
};
export const { compile, instantiate, validate }: Record<string, Callable> = namespace as Untyped;
export const { Instance, Module }: Untyped = namespace;
export const exportsOf = getter(Instance.prototype, 'exports');
const { customSections } = Module;

export const Bytes = Uint8Array;
export const Words = Uint32Array;
export const copyInto = methodOf('Uint8Array', 'set');
export { bufferOf, getter, offsetOf, sizeOf };
export const bufferSize = getterOf('ArrayBuffer', 'byteLength');

/** The prefix of the names of exports and custom sections that are the agent's. */
export const PREFIX = 'wcause:';

const decoder = scope.TextDecoder && new TextDecoder('utf-8', { ignoreBOM: true });
export const decodeText: (bytes: Uint8Array) => string = decoder?.decode.bind(decoder);

export function part(bytes: Uint8Array, start: number, size: number): Uint8Array {
  return new Bytes(bufferOf(bytes), offsetOf(bytes) + start, size);
}

/** The last custom section PREFIX `name`. Throws if `module` is no module. */
export function noteOf(module: WebAssembly.Module, name: string): Uint8Array | undefined {
  const sections: ArrayBuffer[] = customSections(module, PREFIX + name);
  return sections.length > 0 ? new Bytes(sections[sections.length - 1]) : undefined;
}

/** Reads LEB128 numbers and sized strings. Past the end it reads zeros. */
export class Reader {
  readonly size: number;

  constructor(
    private readonly bytes: Uint8Array,
    public at = 0,
  ) {
    this.size = sizeOf(bytes);
  }

  number(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.bytes[this.at++] ?? 0;
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
  }

  text(): string {
    const size = this.number();
    this.at += size;
    return decodeText(part(this.bytes, this.at - size, size));
  }
}
bare(Reader.prototype);
