// Reads the extended attributes of annotations.idl.
import type { ExtendedAttribute } from 'webidl2';
import { type Hook, type InterfaceHooks, type Relation, ROLES } from '../agent/hooks/table';

const PATH = /^(this|result|global|\d+)(\.\w+)*$/;
const SYNTAXES = ['url', 'srcset', 'css'] as const;

/** The words of `[A="b c"]`, `[A=b]` or `[A=(b, c)]`. */
export function words({ rhs }: ExtendedAttribute): string[] {
  const value: string | { value: string }[] = rhs?.value ?? [];
  if (typeof value !== 'string') return value.map((item) => item.value);
  return value.replaceAll('"', '').trim().split(/\s+/);
}

function parsePath(text: string | undefined): string[] {
  if (!PATH.test(text ?? '')) {
    throw new Error(`"${text}" must start with this, result, global or an argument's index`);
  }
  return text!.split('.');
}

/** Parses "TYPE... [on PATH]". */
function parseRelation(attribute: ExtendedAttribute): Relation {
  const all = words(attribute);
  const on = all.indexOf('on');
  const types = on < 0 ? all : all.slice(0, on);
  if (types.length === 0) throw new Error(`[${attribute.name}] names no event`);
  const relation: Relation = { types, on: on < 0 ? ['this'] : parsePath(all[on + 1]) };
  return attribute.name === 'CausesSoon' ? { ...relation, brief: true } : relation;
}

/** Parses "[SYNTAX] PATH". */
function parseRequest(attribute: ExtendedAttribute): Hook['requests'] {
  const all = words(attribute);
  const syntax = all.length > 1 ? SYNTAXES.find((name) => name === all[0]) : 'url';
  if (!syntax) throw new Error(`"${all[0]}" is not one of ${SYNTAXES.join(', ')}`);
  const source = { syntax, from: parsePath(all.at(-1)) };
  return attribute.name === 'RequestsLater' ? { ...source, later: true } : source;
}

function applyRole(hook: Hook, attribute: ExtendedAttribute): void {
  hook.role = ROLES.find((role) => role.toLowerCase() === attribute.name.toLowerCase());
  if (!hook.role) throw new Error(`[${attribute.name}] is no annotation for a member`);
  if (attribute.rhs) hook.types = words(attribute);
}

export function annotateMember(hook: Hook, attribute: ExtendedAttribute): void {
  switch (attribute.name) {
    case 'Causes':
    case 'CausesSoon':
      (hook.causes ??= []).push(parseRelation(attribute));
      break;
    case 'Requests':
    case 'RequestsLater':
      hook.requests = parseRequest(attribute);
      break;
    case 'Kind':
      [hook.kind] = words(attribute);
      break;
    case 'Reflect':
      hook.reflects = words(attribute)[0] ?? hook.name.toLowerCase();
      break;
    case 'Nonstandard':
      break;
    default:
      applyRole(hook, attribute);
  }
}

export function annotateInterface(row: InterfaceHooks, attribute: ExtendedAttribute): void {
  switch (attribute.name) {
    case 'Tag':
      row.tags = words(attribute);
      break;
    case 'Inserted':
      row.inserted = { ...parseRelation(attribute), insertion: true };
      break;
    case 'Requests':
      row.requests = parseRequest(attribute);
      break;
    case 'Started':
      row.started = parseRelation(attribute);
      break;
    case 'Unnamed':
      row.unnamed = true;
      break;
    case 'Input':
    case 'Nonstandard':
    case 'Unhooked':
      break;
    default:
      throw new Error(`[${attribute.name}] is no annotation for an interface`);
  }
}
