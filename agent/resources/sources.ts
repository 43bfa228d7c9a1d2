// The sizes of what an app uploads to the GPU: images, and the bytes of buffers.
import { getterOf, getPrototypeOf, list, SafeWeakMap, scope } from '../core/pristine';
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

/** Throws if `value` is of another interface. */
type Ruler<T> = (value: object) => T;

/** Tries each ruler, which runs no trap of a proxy and finds objects of other windows too. */
class Rulers<T> {
  private readonly all = list<Ruler<T>>();
  /** An exception is slow, and an app uploads the same objects, or their like, again and again. */
  private readonly fitting = new SafeWeakMap<object, Ruler<T>>();
  private last = 0;

  add(ruler: Ruler<T>): void {
    this.all.push(ruler);
  }

  measure(value: object): T | undefined {
    const { all, fitting } = this;
    const known = fitting.get(value);
    if (known) return known(value);
    for (let tries = all.length; tries > 0; tries--, this.last = (this.last + 1) % all.length) {
      try {
        const size = all[this.last](value);
        fitting.set(value, all[this.last]);
        return size;
      } catch {
        continue;
      }
    }
    return undefined;
  }
}

const imageRulers = new Rulers<Extent>();
for (const [type, width, height] of IMAGE_SOURCES.filter(([name]) => scope[name])) {
  const [widthOf, heightOf] = [getterOf(type, width), getterOf(type, height)];
  imageRulers.add((image) => ({ width: widthOf(image), height: heightOf(image) }));
}

const byteRulers = new Rulers<number>();
for (const type of ['ArrayBuffer', 'DataView', 'SharedArrayBuffer'].filter((name) => scope[name])) {
  byteRulers.add(getterOf(type, 'byteLength'));
}

const typedArrays = getPrototypeOf(Uint8Array.prototype)!;
const typedArrayName = getter(typedArrays, Symbol.toStringTag);
const bytesOf = getter(typedArrays, 'byteLength');
const lengthOf = getter(typedArrays, 'length');

export function extentOf(image: object): Extent | undefined {
  return imageRulers.measure(image);
}

/** The bytes of `length` elements of a BufferSource or, for 0, of all from `offset` on; else NaN. */
export function bytesIn(data: object, offset: number, length: number): number {
  const isTyped = typedArrayName(data) !== undefined;
  const bytes = isTyped ? bytesOf(data) : (byteRulers.measure(data) ?? NaN);
  const unit = isTyped && bytes > 0 ? bytes / lengthOf(data) : 1;
  const end = length > 0 ? (offset + length) * unit : bytes;
  return end > bytes ? NaN : end - offset * unit;
}
