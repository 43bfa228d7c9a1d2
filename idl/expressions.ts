// Parses the expressions in resources.idl: paths, sizes, conditions and calls of formulas.
import {
  type Condition,
  type Factor,
  type Path,
  RESIZE_FORMULAS,
  type ResizeFormula,
  type Resizing,
  SIZE_FORMULAS,
} from '../agent/resources/table';
import type { Standard } from './standard';

const CALL = /^(\w+)\((.+)\)$/;
const UNREAD = '_';

/** Parses "a.b().c", which starts at an object of the interface or dictionary `start`. */
export function parsePath(text: string, start: string, standard: Standard): Path {
  let owner = start;
  return text.split('.').map((word, index) => {
    const name = word.replace(/\(\)$/, '');
    const member = standard.member(owner, name);
    const isCall = member.type === 'operation';
    if (isCall === (name === word)) throw new Error(`write "${name}${isCall ? '()' : ''}"`);
    const step = { name, ...(isCall && { call: isCall }), ...(index > 0 && { type: owner }) };
    owner = `${member.idlType?.idlType}`;
    return step;
  });
}

function parseFactor(text: string, start: string, standard: Standard): Factor {
  if (/^\d+$/.test(text)) return Number(text);
  const [, name, list] = CALL.exec(text) ?? [];
  if (!name) return parsePath(text, start, standard);
  const formula = name as keyof typeof SIZE_FORMULAS;
  const of = list.split(/,\s*/).map((path) => parsePath(path, start, standard));
  if (SIZE_FORMULAS[formula] !== of.length) {
    throw new Error(`there is no formula ${name} of ${of.length} arguments`);
  }
  return { formula, of };
}

/** Parses "FACTOR * FACTOR...". */
export function parseSize(text: string, start: string, standard: Standard): Factor[] {
  return text.split(/\s*\*\s*/).map((factor) => parseFactor(factor, start, standard));
}

/** Parses "PATH [is VALUE [or VALUE]...]". */
export function parseCondition(text: string, start: string, standard: Standard): Condition {
  const [path, list] = text.split(' is ');
  const values = list?.split(' or ').map((word) => (/^\d+$/.test(word) ? Number(word) : word));
  return { path: parsePath(path, start, standard), values: values ?? [true] };
}

/** Adds "FORMULA(NAME, ...)", which names a call's arguments in their order, to its overloads. */
export function parseResizing(text: string, earlier: Resizing | undefined): Resizing {
  const [, name, list] = CALL.exec(text) ?? [];
  const formula = name as ResizeFormula;
  const known: readonly string[] | undefined = RESIZE_FORMULAS[formula];
  if (!known) throw new Error(`"${text}" calls none of ${Object.keys(RESIZE_FORMULAS).join(', ')}`);
  const names = list.split(/,\s*/);
  const stranger = names.find((word) => word !== UNREAD && !known.includes(word));
  if (stranger) throw new Error(`${formula} has no argument "${stranger}"`);
  const read = names.map((word, index) => [word, index]).filter(([word]) => word !== UNREAD);
  const overload = { count: names.length, positions: Object.fromEntries(read) };
  const overloads = [...(earlier?.overloads ?? []), overload].sort((a, b) => a.count - b.count);
  return { formula, overloads };
}
