// The JavaScript that goes into a replay that is not self-contained.
import {
  type Exports,
  HOST_OBJECT,
  instantiateApp,
  type Manifest,
  ownExports,
  PREFIX,
} from './manifest';

export { play } from './play';

export function decode(base64: string): Uint8Array {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** Each of the two modules imports from the other, so the app's imports pass through JavaScript. */
export async function link(
  manifest: Manifest,
  appBytes: BufferSource,
  hostBytes: BufferSource,
): Promise<Exports> {
  const stubs: ((...values: unknown[]) => unknown)[] = [];
  const app = await instantiateApp(
    manifest,
    appBytes,
    ({ index }) =>
      (...values: unknown[]) =>
        stubs[index](...values),
  );
  const loader: Exports = { [`${PREFIX}global0`]: HOST_OBJECT };
  const host: Exports = (await WebAssembly.instantiate(hostBytes, { app, loader })).instance
    .exports;
  while (host[`import${stubs.length}`]) stubs.push(host[`import${stubs.length}`]);
  host._start();
  return ownExports(app);
}
