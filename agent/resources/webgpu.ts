// The size of a WebGPU texture. The name of a format spells out its layout.
import { methodOf, type Untyped } from '../core/pristine';
import { type Block, mipmapBytes, texel, USUAL_TEXEL } from './texels';

const match = methodOf('RegExp', 'exec');

const ASTC = /^astc-(\d+)x(\d+)/;
const SMALL_BLOCKS = /^(bc[14]-|etc2-rgb8|eac-r11)/;
const LARGE_BLOCKS = /^(bc|etc2|eac)/;
/** Packed formats, such as rgb10a2unorm, have other widths than these, and all take 4 bytes. */
const CHANNELS = /^(r|rg|rgba|bgra)(8|16|32)[a-z]/;

const DEPTH_BYTES: Record<string, number | undefined> = {
  __proto__: null as Untyped,
  stencil8: 1,
  depth16unorm: 2,
  'depth32float-stencil8': 8,
};

function blockOf(format: string): Block {
  const astc = match(ASTC, format);
  if (astc) return { width: +astc[1], height: +astc[2], bytes: 16 };
  if (match(LARGE_BLOCKS, format))
    return { width: 4, height: 4, bytes: match(SMALL_BLOCKS, format) ? 8 : 16 };
  const channels = match(CHANNELS, format);
  if (channels) return texel((channels[1].length * channels[2]) / 8);
  return texel(DEPTH_BYTES[format] ?? USUAL_TEXEL.bytes);
}

export function gpuTextureBytes(
  format: string,
  dimension: string,
  width: number,
  height: number,
  depth: number,
  levels: number,
): number {
  return mipmapBytes({ block: blockOf(format), width, height, depth }, levels, dimension === '3d');
}
