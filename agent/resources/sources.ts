// The sizes of what an app uploads to the GPU: images, and the bytes of buffers.
import { getterOf, getPrototypeOf, instanceTest, list, scope } from '../core/pristine';
import { getter } from '../wasm/native';

export interface Extent {
  width: number;
  height: number;
}

const IMAGE_SOURCES = [
  ['HTMLImageElement', 'naturalWidth', 'naturalHeight'],
  ['HTMLVideoElement', 'videoWidth', 'videoHeight'],
  ['HTMLCanvasElement', 'width', 'height'],
  ['OffscreenCanvas', 'width', 'height'],
  ['ImageBitmap', 'width', 'height'],
  ['ImageData', 'width', 'height'],
  ['VideoFrame', 'displayWidth', 'displayHeight'],
];

interface Ruler<T> {
  matches(value: unknown): boolean;
  /** Throws if `value` is something else. */
  measure(value: unknown): T;
}

/** An object from another window has other prototypes, and is found by trial. */
function measureWith<T>(rulers: Ruler<T>[], value: unknown): T | undefined {
  const ruler = rulers.find(({ matches }) => matches(value));
  if (ruler) return ruler.measure(value);
  for (let i = 0; i < rulers.length; i++) {
    try {
      return rulers[i].measure(value);
    } catch {
      continue;
    }
  }
  return undefined;
}

const imageRulers = list<Ruler<Extent>>();
for (const [type, width, height] of IMAGE_SOURCES.filter(([name]) => scope[name])) {
  const [widthOf, heightOf] = [getterOf(type, width), getterOf(type, height)];
  imageRulers.push({
    matches: instanceTest(type),
    measure: (image) => ({ width: widthOf(image), height: heightOf(image) }),
  });
}

const byteRulers = list<Ruler<number>>();
for (const type of ['ArrayBuffer', 'DataView', 'SharedArrayBuffer'].filter((name) => scope[name])) {
  byteRulers.push({ matches: instanceTest(type), measure: getterOf(type, 'byteLength') });
}

const typedArrays = getPrototypeOf(Uint8Array.prototype)!;
const typedArrayName = getter(typedArrays, Symbol.toStringTag);
const bytesOf = getter(typedArrays, 'byteLength');
const lengthOf = getter(typedArrays, 'length');

export function extentOf(image: unknown): Extent | undefined {
  return measureWith(imageRulers, image);
}

/** The bytes of `length` elements of a BufferSource or, for 0, of all from `offset` on. */
export function bytesIn(data: unknown, offset: number, length: number): number {
  const isTyped = typedArrayName(data) !== undefined;
  const bytes = isTyped ? bytesOf(data) : (measureWith(byteRulers, data) ?? 0);
  const unit = isTyped && bytes > 0 ? bytes / lengthOf(data) : 1;
  const end = length > 0 ? (offset + length) * unit : bytes;
  return end > bytes ? NaN : end - offset * unit;
}
