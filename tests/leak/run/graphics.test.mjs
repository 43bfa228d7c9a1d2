// WebGL and WebGPU objects that leak are found, with the bytes that arithmetic gives them.
import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { findLeaks } from './apps.mjs';
import { assertNoResources, QUICK, resourcesIn, testCases } from './resource-apps.mjs';

const options = [...QUICK, '--browser-arg=--enable-unsafe-webgpu'];

const CASES = [
  ['floats', 'WebGL textures', 10 * 10 * 3 * 4],
  ['packed', 'WebGL textures', 30 * 20 * 2],
  ['cubeWithMipmaps', 'WebGL textures', 6 * (16 + 4 + 1) * 4],
  ['redefined', 'WebGL textures', (64 * 32 + 32 * 16) * 8],
  ['onAnotherUnit', 'WebGL textures', 100 * 3],
  ['fromAnotherWindow', 'WebGL textures', 7 * 9 * 4],
  ['volume', 'WebGL textures', (4 * 4 * 8 + 2 * 2 * 4 + 2 + 1) * 2],
  ['layers', 'WebGL textures', (8 * 8 + 4 * 4) * 5 * 16],
  ['storedCube', 'WebGL textures', 6 * 16 * 16 * 2],
  ['compressed', 'WebGL textures', (32 / 4) * (16 / 4) * 8],
  ['storedCompressed', 'WebGL textures', 3 * 5 * 16],
  ['copied', 'WebGL textures', 11 * 13 * 3],
  ['bufferBySize', 'WebGL buffers', 5000],
  ['bufferOfPart', 'WebGL buffers', 30 * 4],
  ['bufferOfIndices', 'WebGL buffers', 600],
  ['depthBuffer', 'WebGL renderbuffers', 20 * 10 * 8],
  ['multisampled', 'WebGL renderbuffers', 20 * 10 * 4 * 4],
  ['framebuffer', 'WebGL framebuffers', 0],
  ['program', 'WebGL programs', 0],
  ['shader', 'WebGL shaders', 0],
  ['vertexArray', 'WebGL vertex arrays', 0],
  ['extensionArray', 'WebGL vertex arrays', 0],
  ['query', 'WebGL queries', 0],
  ['sampler', 'WebGL samplers', 0],
  ['fence', 'WebGL fences', 0],
  ['feedback', 'WebGL transform feedback objects', 0],
  ['context', 'WebGL contexts', 50 * 40 * 4],
  ['gpuBuffer', 'WebGPU buffers', 4096],
  ['gpuLayers', 'WebGPU textures', (16 * 8 + 8 * 4) * 3 * 4],
  ['gpuView', 'WebGPU textures', 10 * 10 * 4],
  ['gpuQueries', 'WebGPU query sets', 32 * 8],
  ['gpuDevice', 'WebGPU devices', 0],
];

describe('a page that leaks each kind of GPU object', () => {
  let report;
  before(async () => ({ report } = await findLeaks('graphics.js', { options })));
  testCases(CASES, () => report);
});

test('GPU objects that are deleted, collected or lost with their context are no leak', async () => {
  assertNoResources((await findLeaks('graphics.js', { query: '?fixed', options })).report);
});

test('contexts that the browser has taken away still count, so they are no cache of 16', async () => {
  const script = `import { start, view } from './shell.js';
    const kept = [];
    view(() => {
      for (let i = 0; i < 17; i++) kept.push(new OffscreenCanvas(1, 1).getContext('webgl'));
      kept.push(kept.at(-1).createTexture());
    });
    start();`;
  const { report } = await findLeaks('app.js', { options: QUICK, files: { 'app.js': script } });
  assert.deepEqual(
    resourcesIn(report).map((leak) => [leak.title, leak.items_per_round]),
    [['WebGL contexts', 17]],
  );
});
