// The bytes that each WebGL format takes, by the numbers of its specification and extensions.
import { SafeMap } from '../core/pristine';
import { type Block, texel, USUAL_TEXEL } from './texels';

const range = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, i) => first + i);

/** Sized formats, by the bytes of a texel. Those of 4 bytes need no entry. */
const SIZED: [bytes: number, formats: number[]][] = [
  // R8, R8_SNORM, R8I, R8UI, STENCIL_INDEX8
  [1, [0x8229, 0x8f94, 0x8231, 0x8232, 0x8d48]],
  // R16, RG8, R16F, R16I, R16UI, RG8I, RG8UI, RG8_SNORM, R16_SNORM
  [2, [0x822a, 0x822b, 0x822d, 0x8233, 0x8234, 0x8237, 0x8238, 0x8f95, 0x8f98]],
  // RGBA4, RGB5_A1, RGB565, DEPTH_COMPONENT16
  [2, [0x8056, 0x8057, 0x8d62, 0x81a5]],
  // RGB8, SRGB8, RGB8UI, RGB8I, RGB8_SNORM
  [3, [0x8051, 0x8c41, 0x8d7d, 0x8d8f, 0x8f96]],
  // RGB16, RGB16F, RGB16UI, RGB16I, RGB16_SNORM
  [6, [0x8054, 0x881b, 0x8d77, 0x8d89, 0x8f9a]],
  // RGBA16, RGBA16F, RGBA16UI, RGBA16I, RGBA16_SNORM, RG32F, RG32I, RG32UI, DEPTH32F_STENCIL8
  [8, [0x805b, 0x881a, 0x8d76, 0x8d88, 0x8f9b, 0x8230, 0x823b, 0x823c, 0x8cad]],
  // RGB32F, RGB32UI, RGB32I
  [12, [0x8815, 0x8d71, 0x8d83]],
  // RGBA32F, RGBA32UI, RGBA32I
  [16, [0x8814, 0x8d70, 0x8d82]],
];

const COMPRESSED: [width: number, height: number, bytes: number, formats: number[]][] = [
  // S3TC: DXT1; DXT3 and DXT5
  [4, 4, 8, [0x83f0, 0x83f1, 0x8c4c, 0x8c4d]],
  [4, 4, 16, [0x83f2, 0x83f3, 0x8c4e, 0x8c4f]],
  // RGTC: red; red and green. BPTC
  [4, 4, 8, [0x8dbb, 0x8dbc]],
  [4, 4, 16, [0x8dbd, 0x8dbe, ...range(0x8e8c, 0x8e8f)]],
  // ETC1, R11_EAC and the RGB of ETC2; RG11_EAC and the RGBA of ETC2
  [4, 4, 8, [0x8d64, 0x9270, 0x9271, ...range(0x9274, 0x9277)]],
  [4, 4, 16, [0x9272, 0x9273, 0x9278, 0x9279]],
  // PVRTC: 4 bits a texel; 2 bits
  [4, 4, 8, [0x8c00, 0x8c02]],
  [8, 4, 8, [0x8c01, 0x8c03]],
];

const [ASTC, SRGB_ASTC] = [0x93b0, 0x93d0];
const ASTC_BLOCKS = '4x4 5x4 5x5 6x5 6x6 8x5 8x6 8x8 10x5 10x6 10x8 10x10 12x10 12x12';

/** Formats that leave their size to the type, by their channels. */
const UNSIZED: [channels: number, formats: number[]][] = [
  // DEPTH_COMPONENT, ALPHA, LUMINANCE
  [1, [0x1902, 0x1906, 0x1909]],
  // LUMINANCE_ALPHA
  [2, [0x190a]],
  // RGB, SRGB_EXT
  [3, [0x1907, 0x8c40]],
  // RGBA, SRGB_ALPHA_EXT
  [4, [0x1908, 0x8c42]],
];

/** Types, by the bytes of a channel. UNSIGNED_BYTE needs no entry. */
const CHANNEL_TYPES: [bytes: number, types: number[]][] = [
  // UNSIGNED_SHORT, HALF_FLOAT, HALF_FLOAT_OES
  [2, [0x1403, 0x140b, 0x8d61]],
  // UNSIGNED_INT, FLOAT
  [4, [0x1405, 0x1406]],
];

/** Types that pack all channels, by the bytes of a texel. */
const PACKED_TYPES: [bytes: number, types: number[]][] = [
  // UNSIGNED_SHORT_4_4_4_4, UNSIGNED_SHORT_5_5_5_1, UNSIGNED_SHORT_5_6_5
  [2, [0x8033, 0x8034, 0x8363]],
];

function byMember(groups: [number, number[]][]): SafeMap<number, number> {
  const map = new SafeMap<number, number>();
  for (const [value, keys] of groups) keys.forEach((key) => map.set(key, value));
  return map;
}

function compressedBlocks(): SafeMap<number, Block> {
  const blocks = new SafeMap<number, Block>();
  for (const [width, height, bytes, formats] of COMPRESSED) {
    formats.forEach((format) => blocks.set(format, { width, height, bytes }));
  }
  ASTC_BLOCKS.split(' ').forEach((sides, i) => {
    const [width, height] = sides.split('x').map(Number);
    const block = { width, height, bytes: 16 };
    blocks.set(ASTC + i, block).set(SRGB_ASTC + i, block);
  });
  return blocks;
}

const sized = byMember(SIZED);
const channelsOf = byMember(UNSIZED);
const channelBytes = byMember(CHANNEL_TYPES);
const packedBytes = byMember(PACKED_TYPES);
const compressed = compressedBlocks();

export function blockOf(format: number, type: number): Block {
  const channels = channelsOf.get(format);
  if (channels) return texel(packedBytes.get(type) ?? channels * (channelBytes.get(type) ?? 1));
  return compressed.get(format) ?? texel(sized.get(format) ?? USUAL_TEXEL.bytes);
}
