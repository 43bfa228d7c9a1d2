// Compiles the table's expressions into functions that run only the browser's own code.
import {
  apply,
  type Callable,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  list,
  scope,
  type Untyped,
  uncurry,
} from '../core/pristine';
import type { Condition, Factor, Path, SIZE_FORMULAS, Step } from './table';
import { gpuTextureBytes } from './webgpu';

export type Reader<T = Untyped> = (object: object) => T;

/** Each is compiled before the app runs, since the app may replace the browser's members. */
function compileStep({ name, call }: Step, type: string): Reader {
  // A dictionary has no interface, and its members are its own.
  if (!scope[type]) return (object) => getOwnPropertyDescriptor(object, name)?.value;
  for (let owner = scope[type].prototype; owner; owner = getPrototypeOf(owner)) {
    const member = getOwnPropertyDescriptor(owner, name);
    if (member) return uncurry(call ? member.value : member.get);
  }
  return () => undefined;
}

export function compilePath(path: Path, start: string): Reader {
  return path
    .map((step) => compileStep(step, step.type ?? start))
    .reduce((first, next) => (object) => next(first(object)));
}

export function compileCondition(condition: Condition, start: string): Reader<boolean> {
  const read = compilePath(condition.path, start);
  const values = list<unknown>();
  values.push(...condition.values);
  return (object) => values.includes(read(object));
}

/** An AudioSampleFormat starts as u8, s16, s32 or f32. */
function sampleBytes(format: string): number {
  return format[1] === '8' ? 1 : format[1] === '1' ? 2 : 4;
}

const FORMULAS: Record<keyof typeof SIZE_FORMULAS, Callable> = {
  gpuTexture: gpuTextureBytes,
  sampleBytes,
};

function compileFactor(factor: Factor, start: string): Reader<number> {
  if (typeof factor === 'number') return () => factor;
  if (!('formula' in factor)) return compilePath(factor, start);
  const readers = factor.of.map((path) => compilePath(path, start));
  return (object) => {
    const values = list<unknown>();
    for (let i = 0; i < readers.length; i++) values.push(readers[i](object));
    return apply(FORMULAS[factor.formula], undefined, values);
  };
}

function compileProduct(factors: Factor[], start: string): Reader<number> {
  return factors
    .map((factor) => compileFactor(factor, start))
    .reduce((left, right) => (object) => left(object) * right(object));
}

/** Gives the first of the products that can be read, or else 0. */
export function compileSize(sizes: Factor[][], start: string): Reader<number> {
  const products = sizes.map((factors) => compileProduct(factors, start));
  return (object) => {
    for (let i = 0; i < products.length; i++) {
      try {
        const bytes = products[i](object);
        if (bytes >= 0) return bytes;
      } catch {
        // The browser will not say, so the next is tried.
      }
    }
    return 0;
  };
}
