// The arithmetic of textures, for WebGL and WebGPU alike.
import { floor, max } from '../core/pristine';

/** A format stores `bytes` for each block of texels. An uncompressed one has blocks of one. */
export interface Block {
  width: number;
  height: number;
  bytes: number;
}

export interface Image {
  block: Block;
  width: number;
  height: number;
  /** Its layers, or its depth if it is a volume. */
  depth: number;
}

/** What an unknown format is taken to be. */
export const USUAL_TEXEL = texel(4);

export function texel(bytes: number): Block {
  return { width: 1, height: 1, bytes };
}

function blocksIn(texels: number, side: number): number {
  return floor((texels + side - 1) / side);
}

export function imageBytes({ block, width, height, depth }: Image): number {
  return blocksIn(width, block.width) * blocksIn(height, block.height) * depth * block.bytes;
}

/** The next level of a mipmap, if there is one. Layers keep their number; a volume loses depth. */
export function halved(image: Image, isVolume: boolean): Image | undefined {
  const { block, width, height, depth } = image;
  if (max(width, height, isVolume ? depth : 1) <= 1) return undefined;
  return {
    block,
    width: max(width >> 1, 1),
    height: max(height >> 1, 1),
    depth: isVolume ? max(depth >> 1, 1) : depth,
  };
}

/** The bytes of `image` and the levels below it, `levels` in all. */
export function mipmapBytes(image: Image, levels: number, isVolume: boolean): number {
  let bytes = 0;
  let level: Image | undefined = image;
  for (let i = 0; i < levels && level; i++, level = halved(level, isVolume)) {
    bytes += imageBytes(level);
  }
  return bytes;
}
