// Leaks of WebGL and WebGPU objects, each named for the function that a report must blame.
import { canvasOf, holdAll, kept, once } from './holding.js';
import { fixed, start, view } from './shell.js';

const old = canvasOf(1, 1, 'webgl').getContext('webgl');
const gl = canvasOf(1, 1, 'webgl2').getContext('webgl2');

// What a context makes after it has been restored counts like anything else.
const loser = old.getExtension('WEBGL_lose_context');
old.canvas.addEventListener('webglcontextlost', (event) => {
  event.preventDefault();
  setTimeout(() => loser.restoreContext());
});
loser.loseContext();
await once(old.canvas, 'webglcontextrestored');

const s3tc = gl.getExtension('WEBGL_compressed_texture_s3tc');
const astc = gl.getExtension('WEBGL_compressed_texture_astc');
const arrays = old.getExtension('OES_vertex_array_object');
old.getExtension('OES_texture_float');
const { TEXTURE_2D, TEXTURE_3D, TEXTURE_2D_ARRAY, TEXTURE_CUBE_MAP, RGBA, UNSIGNED_BYTE } = gl;

function texture(context, target) {
  const made = context.createTexture();
  context.bindTexture(target, made);
  return made;
}

function buffer(context, target) {
  const made = context.createBuffer();
  context.bindBuffer(target, made);
  return made;
}

function renderbuffer(context) {
  const made = context.createRenderbuffer();
  context.bindRenderbuffer(context.RENDERBUFFER, made);
  return made;
}

const picture = canvasOf(30, 20);
const frame = document.body.appendChild(document.createElement('iframe'));

holdAll((made) => old.deleteTexture(made), {
  floats() {
    const made = texture(old, TEXTURE_2D);
    old.texImage2D(TEXTURE_2D, 0, old.RGB, 10, 10, 0, old.RGB, old.FLOAT, null);
    return made;
  },
  packed() {
    const made = texture(old, TEXTURE_2D);
    old.texImage2D(TEXTURE_2D, 0, RGBA, RGBA, old.UNSIGNED_SHORT_4_4_4_4, picture);
    return made;
  },
  cubeWithMipmaps() {
    const made = texture(old, TEXTURE_CUBE_MAP);
    for (let face = 0; face < 6; face++) {
      const target = old.TEXTURE_CUBE_MAP_POSITIVE_X + face;
      old.texImage2D(target, 0, RGBA, 4, 4, 0, RGBA, UNSIGNED_BYTE, null);
    }
    old.generateMipmap(TEXTURE_CUBE_MAP);
    return made;
  },
});

holdAll((made) => gl.deleteTexture(made), {
  redefined() {
    const made = texture(gl, TEXTURE_2D);
    gl.texImage2D(TEXTURE_2D, 0, RGBA, 1, 1, 0, RGBA, UNSIGNED_BYTE, null);
    gl.texImage2D(TEXTURE_2D, 0, gl.RGBA16F, 64, 32, 0, RGBA, gl.HALF_FLOAT, null);
    gl.texImage2D(TEXTURE_2D, 1, gl.RGBA16F, 32, 16, 0, RGBA, gl.HALF_FLOAT, null);
    return made;
  },
  onAnotherUnit() {
    gl.activeTexture(gl.TEXTURE3);
    const made = texture(gl, TEXTURE_2D);
    gl.activeTexture(gl.TEXTURE0);
    gl.bindTexture(TEXTURE_2D, null);
    gl.activeTexture(gl.TEXTURE3);
    gl.texImage2D(TEXTURE_2D, 0, gl.R8, 100, 3, 0, gl.RED, UNSIGNED_BYTE, null);
    gl.activeTexture(gl.TEXTURE0);
    return made;
  },
  fromAnotherWindow() {
    const made = texture(gl, TEXTURE_2D);
    gl.texImage2D(
      TEXTURE_2D,
      0,
      RGBA,
      RGBA,
      UNSIGNED_BYTE,
      new frame.contentWindow.ImageData(7, 9),
    );
    return made;
  },
  volume() {
    const made = texture(gl, TEXTURE_3D);
    gl.texImage3D(TEXTURE_3D, 0, gl.RG8, 4, 4, 8, 0, gl.RG, UNSIGNED_BYTE, null);
    gl.generateMipmap(TEXTURE_3D);
    return made;
  },
  layers() {
    const made = texture(gl, TEXTURE_2D_ARRAY);
    gl.texStorage3D(TEXTURE_2D_ARRAY, 2, gl.RGBA32F, 8, 8, 5);
    return made;
  },
  storedCube() {
    const made = texture(gl, TEXTURE_CUBE_MAP);
    gl.texStorage2D(TEXTURE_CUBE_MAP, 1, gl.DEPTH_COMPONENT16, 16, 16);
    return made;
  },
  compressed() {
    const made = texture(gl, TEXTURE_2D);
    const format = s3tc.COMPRESSED_RGB_S3TC_DXT1_EXT;
    gl.compressedTexImage2D(TEXTURE_2D, 0, format, 32, 16, 0, new Uint8Array(256));
    return made;
  },
  storedCompressed() {
    const made = texture(gl, TEXTURE_2D);
    gl.texStorage2D(TEXTURE_2D, 1, astc.COMPRESSED_RGBA_ASTC_10x6_KHR, 25, 25);
    return made;
  },
  copied() {
    const made = texture(gl, TEXTURE_2D);
    gl.copyTexImage2D(TEXTURE_2D, 0, gl.RGB, 0, 0, 11, 13, 0);
    return made;
  },
});

holdAll((made) => gl.deleteBuffer(made), {
  bufferBySize() {
    const made = buffer(gl, gl.ARRAY_BUFFER);
    gl.bufferData(gl.ARRAY_BUFFER, 5000, gl.STATIC_DRAW);
    return made;
  },
  bufferOfPart() {
    const made = gl.createBuffer();
    gl.bindBufferBase(gl.UNIFORM_BUFFER, 1, made);
    gl.bufferData(gl.UNIFORM_BUFFER, new Float32Array(100), gl.STATIC_DRAW, 10, 30);
    return made;
  },
  bufferOfIndices() {
    const made = buffer(gl, gl.ELEMENT_ARRAY_BUFFER);
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, new ArrayBuffer(600), gl.STATIC_DRAW);
    return made;
  },
});

holdAll((made) => gl.deleteRenderbuffer(made), {
  depthBuffer() {
    const made = renderbuffer(gl);
    gl.renderbufferStorage(gl.RENDERBUFFER, gl.DEPTH32F_STENCIL8, 20, 10);
    return made;
  },
  multisampled() {
    const made = renderbuffer(gl);
    gl.renderbufferStorageMultisample(gl.RENDERBUFFER, 4, gl.RGBA8, 20, 10);
    return made;
  },
});

holdAll((made) => gl.deleteFramebuffer(made), { framebuffer: () => gl.createFramebuffer() });
holdAll((made) => gl.deleteProgram(made), { program: () => gl.createProgram() });
holdAll((made) => gl.deleteShader(made), { shader: () => gl.createShader(gl.VERTEX_SHADER) });
holdAll((made) => gl.deleteVertexArray(made), { vertexArray: () => gl.createVertexArray() });
holdAll((made) => gl.deleteQuery(made), { query: () => gl.createQuery() });
holdAll((made) => gl.deleteSampler(made), { sampler: () => gl.createSampler() });
holdAll((made) => gl.deleteSync(made), {
  fence: () => gl.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0),
});
holdAll((made) => gl.deleteTransformFeedback(made), {
  feedback: () => gl.createTransformFeedback(),
});
holdAll((made) => arrays.deleteVertexArrayOES(made), {
  extensionArray: () => arrays.createVertexArrayOES(),
});

holdAll((context) => context.getExtension('WEBGL_lose_context').loseContext(), {
  context: () => new OffscreenCanvas(50, 40).getContext('webgl'),
});

// A texture that is kept and never deleted, but whose context is lost.
view(() => {
  if (!fixed) return;
  const lost = new OffscreenCanvas(1, 1).getContext('webgl2');
  kept.push(lost, lost.createTexture());
  lost.getExtension('WEBGL_lose_context').loseContext();
});

// Garbage that goes on being made while the page is measured, and ever more of it.
let dropsATurn = 0;
view(() => (dropsATurn += fixed ? 5 : 0));
setInterval(() => {
  for (let i = 0; i < dropsATurn; i++) gl.createSampler();
}, 10);

const newDevice = async () => (await navigator.gpu.requestAdapter()).requestDevice();
const device = await newDevice();
const usage = GPUTextureUsage.TEXTURE_BINDING;

holdAll((made) => made.destroy(), {
  gpuBuffer: () => device.createBuffer({ size: 4096, usage: GPUBufferUsage.COPY_DST }),
  gpuLayers: () =>
    device.createTexture({ size: [16, 8, 3], format: 'rg16float', mipLevelCount: 2, usage }),
  gpuQueries: () => device.createQuerySet({ type: 'occlusion', count: 32 }),
  async gpuDevice() {
    const adapter = await navigator.gpu.requestAdapter();
    return adapter.requestDevice();
  },
});

// The view is all that is kept of its texture.
view(function gpuView() {
  const made = device.createTexture({ size: [10, 10], format: 'rgb10a2unorm', usage });
  kept.push(made.createView());
  return () => made.destroy();
});

// A buffer that is kept and never destroyed, but whose device is.
view(async () => {
  if (!fixed) return;
  const doomed = await newDevice();
  kept.push(doomed.createBuffer({ size: 64, usage: GPUBufferUsage.COPY_DST }));
  doomed.destroy();
});

// Errors would show that a case is wrong, or that the agent has raised one.
view(() => {
  if (gl.getError() || old.getError()) throw new Error('a WebGL call failed');
});

start();
