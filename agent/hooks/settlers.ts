// Explains a promise that no hook made and that no event is known to have settled: either code
// that called no hook first has settled it, or it is the promise of an import().
import { actionOf, type Cause } from '../core/edges';
import { getPrototypeOf, isObject, list, methodOf, ownValue, SafeWeakMap } from '../core/pristine';
import { unhookedTask } from './entry';
import { hasImported, takeImporter, takeModule } from './imports';

const { toStringTag } = Symbol;
const includes = methodOf('String', 'includes');

/** For each promise of an import(), the event that called it, or 0. */
const importers = new SafeWeakMap<object, number>();

/** Whether a promise has ended as only that of an import() does: in a namespace, or failing to load one. */
function isOfImport(outcome: unknown): boolean {
  if (!isObject(outcome)) return false;
  if (getPrototypeOf(outcome) === null) return ownValue(outcome, toStringTag) === 'Module';
  const message = ownValue(outcome, 'message');
  return typeof message === 'string' && includes(message, 'dynamically imported module');
}

function importerOf(promise: object, outcome: unknown, waiter: number): number {
  let importer = importers.get(promise);
  if (importer !== undefined) return importer;
  if (isOfImport(outcome)) importer = takeImporter(waiter);
  else importer = hasImported(waiter) ? waiter : 0;
  importers.set(promise, importer);
  return importer;
}

/**
 * The causes of the settling of `promise`, for which the event `waiter` waits. Its action `wait`,
 * if it has one, stands for its own call of import(), since it has a stack.
 */
export function hiddenCauses(
  promise: object,
  outcome: unknown,
  waiter: number,
  wait: Cause = 0,
): Cause[] {
  const causes = list<Cause>();
  const task = unhookedTask();
  if (task) {
    causes.push(actionOf(task.id, 'resolve'));
    return causes;
  }
  const importer = importerOf(promise, outcome, waiter);
  if (!importer) return causes;
  const call = (importer === waiter && wait) || actionOf(importer, 'import');
  const module = takeModule(importer, call);
  if (module) causes.push(actionOf(module, 'resolve'));
  causes.push(call);
  return causes;
}
