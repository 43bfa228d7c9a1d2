// Takes the bytes of a module from a Response, for the streaming ways to compile.
import { getterOf, methodOf, type Untyped } from '../core/pristine';

const isOk = getterOf('Response', 'ok');
const isUsed = getterOf('Response', 'bodyUsed');
const bodyOf = getterOf('Response', 'body');
const headersOf = getterOf('Response', 'headers');
const isLocked = getterOf('ReadableStream', 'locked');
const header = methodOf('Headers', 'get');
const WASM_TYPE = 'application/wasm';

export const urlOf: (response: Response) => string = getterOf('Response', 'url');
export const cloneOf: (response: Response) => Response = methodOf('Response', 'clone');
export const readBody: (response: Response) => Promise<ArrayBuffer> = methodOf(
  'Response',
  'arrayBuffer',
);

const lowerCase = methodOf('String', 'toLowerCase');

/** Whether the engine would go on to read `response`. If not, it has an error of its own to give. */
export function isCompilable(response: Untyped): boolean {
  try {
    return (
      isOk(response) &&
      lowerCase(header(headersOf(response), 'content-type')) === WASM_TYPE &&
      !isUsed(response) &&
      !isLocked(bodyOf(response))
    );
  } catch {
    return false;
  }
}
