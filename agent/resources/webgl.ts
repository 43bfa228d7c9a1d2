// The formulas for WebGL calls that give storage to whichever object is bound.
//
// Calls that bind have no hook, since a frame makes thousands. The context is asked instead, which
// knows its bindings without waiting for the GPU.
import {
  type Callable,
  floor,
  isObject,
  max,
  methodOf,
  SafeMap,
  SafeWeakMap,
  type Untyped,
} from '../core/pristine';
import { type Item, itemOf } from './items';
import type { AfterCall } from './members';
import { bytesIn, extentOf } from './sources';
import type { Positions, ResizeFormula, Resizing } from './table';
import { halved, type Image, imageBytes, mipmapBytes } from './texels';
import { blockOf } from './webgl-formats';

const TEXTURE_3D = 0x806f;
const TEXTURE_CUBE_MAP = 0x8513;
const FIRST_FACE = 0x8515;
const FACES = 6;
const MOST_LEVELS = 32;

/** No GPU takes a longer side or a larger buffer, so a call that asks for one has failed. */
const MOST_SIDE = 32768;
const MOST_BUFFER_BYTES = 2 ** 31;

/** The parameter that gives a target's object, and the first WebGL version that has it. */
type Binding = [parameter: number, version: number];

function bindingsOf(rows: [target: number, ...Binding][]): SafeMap<number, Binding> {
  const bindings = new SafeMap<number, Binding>();
  for (const [target, ...binding] of rows) bindings.set(target, binding);
  return bindings;
}

const TEXTURES = bindingsOf([
  [0x0de1, 0x8069, 1], // TEXTURE_2D
  [TEXTURE_CUBE_MAP, 0x8514, 1],
  [TEXTURE_3D, 0x806a, 2],
  [0x8c1a, 0x8c1d, 2], // TEXTURE_2D_ARRAY
]);

const BUFFERS = bindingsOf([
  [0x8892, 0x8894, 1], // ARRAY_BUFFER
  [0x8893, 0x8895, 1], // ELEMENT_ARRAY_BUFFER
  [0x88eb, 0x88ed, 2], // PIXEL_PACK_BUFFER
  [0x88ec, 0x88ef, 2], // PIXEL_UNPACK_BUFFER
  [0x8a11, 0x8a28, 2], // UNIFORM_BUFFER
  [0x8c8e, 0x8c8f, 2], // TRANSFORM_FEEDBACK_BUFFER
  [0x8f36, 0x8f36, 2], // COPY_READ_BUFFER
  [0x8f37, 0x8f37, 2], // COPY_WRITE_BUFFER
]);

const RENDERBUFFERS = bindingsOf([[0x8d41, 0x8ca7, 1]]);

/** A texture's images by face and level, or "immutable" once texStorage has fixed them. */
const storage = new SafeWeakMap<Item, SafeMap<number, Image> | 'immutable'>();

class Call {
  constructor(
    private readonly getParameter: Callable,
    private readonly version: number,
    private readonly context: object,
    private readonly args: Untyped[],
    private readonly positions: Positions,
  ) {}

  value(name: keyof Positions): Untyped {
    const index = this.positions[name];
    return index === undefined ? undefined : this.args[index];
  }

  /** NaN for an object, whose `valueOf` must not run again. */
  number(name: keyof Positions, absent = 0): number {
    const value = this.value(name);
    if (value === undefined) return absent;
    return isObject(value) ? NaN : floor(+value);
  }

  /** Asking for a binding that the context lacks would raise an error in it. */
  bound(bindings: SafeMap<number, Binding>, target = this.number('target')): Item | undefined {
    const binding = bindings.get(target);
    if (!binding || binding[1] > this.version) return undefined;
    return itemOf(this.getParameter(this.context, binding[0]));
  }

  /** WebGL 1 takes the whole of `data`, whatever arguments follow. */
  bytesIn(data: object): number {
    if (this.version === 1) return bytesIn(data, 0, 0);
    return bytesIn(data, this.number('offset'), this.number('length'));
  }

  /** Undefined if the call must have failed. */
  image(): Image | undefined {
    const source = this.value('source');
    const extent = isObject(source) ? extentOf(source) : undefined;
    const width = extent?.width ?? this.number('width', NaN);
    const height = extent?.height ?? this.number('height', NaN);
    const depth = this.number('depth', 1);
    if (!(isSide(width) && isSide(height) && isSide(depth))) return undefined;
    return { block: blockOf(this.number('format'), this.number('type')), width, height, depth };
  }
}

function isSide(texels: number): boolean {
  return texels >= 0 && texels <= MOST_SIDE;
}

function imagesOf(texture: Item | undefined): SafeMap<number, Image> | undefined {
  if (!texture) return undefined;
  let images = storage.get(texture);
  if (!images) storage.set(texture, (images = new SafeMap()));
  return images === 'immutable' ? undefined : images;
}

function setImage(texture: Item, images: SafeMap<number, Image>, key: number, image: Image): void {
  const old = images.get(key);
  texture.bytes += imageBytes(image) - (old ? imageBytes(old) : 0);
  images.set(key, image);
}

function glImage(call: Call): void {
  const face = call.number('target') - FIRST_FACE;
  const isFace = face >= 0 && face < FACES;
  const texture = call.bound(TEXTURES, isFace ? TEXTURE_CUBE_MAP : undefined);
  const images = imagesOf(texture);
  const image = call.image();
  const level = call.number('level');
  if (!images || !image || !(level >= 0 && level < MOST_LEVELS)) return;
  setImage(texture!, images, (isFace ? face : 0) * MOST_LEVELS + level, image);
}

function glMipmaps(call: Call): void {
  const texture = call.bound(TEXTURES);
  const images = imagesOf(texture);
  const isVolume = call.number('target') === TEXTURE_3D;
  for (let face = 0; images && face < FACES; face++) {
    let key = face * MOST_LEVELS;
    let image = images.get(key);
    while ((image &&= halved(image, isVolume))) setImage(texture!, images, ++key, image);
  }
}

function glStorage(call: Call): void {
  const texture = call.bound(TEXTURES);
  const image = call.image();
  const levels = call.number('levels');
  if (!imagesOf(texture) || !image || !(levels > 0)) return;
  const target = call.number('target');
  const faces = target === TEXTURE_CUBE_MAP ? FACES : 1;
  texture!.bytes = faces * mipmapBytes(image, levels, target === TEXTURE_3D);
  storage.set(texture!, 'immutable');
}

function glRenderbuffer(call: Call): void {
  const renderbuffer = call.bound(RENDERBUFFERS);
  const image = call.image();
  const samples = max(call.number('samples') || 1, 1);
  if (renderbuffer && image) renderbuffer.bytes = imageBytes(image) * samples;
}

function glBuffer(call: Call): void {
  const buffer = call.bound(BUFFERS);
  const data = call.value('data');
  if (!buffer || data === null) return;
  const bytes = isObject(data) ? call.bytesIn(data) : call.number('data');
  if (bytes >= 0 && bytes <= MOST_BUFFER_BYTES) buffer.bytes = bytes;
}

const FORMULAS: Record<ResizeFormula, (call: Call) => void> = {
  glBuffer,
  glImage,
  glMipmaps,
  glRenderbuffer,
  glStorage,
};

/** `type` is the interface of the context. */
export function resizes({ formula, overloads }: Resizing, type: string): AfterCall {
  const getParameter = methodOf(type, 'getParameter');
  const version = type === 'WebGLRenderingContext' ? 1 : 2;
  const resize = FORMULAS[formula];
  return (_, context, args) => {
    let last = overloads.length - 1;
    while (last > 0 && overloads[last].count > args.length) last--;
    resize(new Call(getParameter, version, context, args, overloads[last].positions));
  };
}
