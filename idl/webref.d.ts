// Types for the part of @webref/idl that the generator uses.
declare module '@webref/idl' {
  import type { IDLRootType } from 'webidl2';

  export function parseAll(): Promise<Record<string, IDLRootType[]>>;
}
