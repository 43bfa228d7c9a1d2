// Makes Promise.all and its kin joins of the promises that decided them.
import { actionOf } from '../core/edges';
import { currentEvent, type Origin, promiseOrigins, queuingEvent } from '../core/events';
import { apply, list, NativePromise, patchMethod } from '../core/patch';
import { isPromise } from './calls';
import { interceptWaiters, react } from './promises';
import { hiddenCauses } from './settlers';

/** Whether one input decides the result alone by being fulfilled, and by being rejected. */
const DECIDES_ALONE = {
  all: { fulfilled: false, rejected: true },
  allSettled: { fulfilled: false, rejected: false },
  any: { fulfilled: true, rejected: false },
  race: { fulfilled: true, rejected: true },
};

type JoinName = keyof typeof DECIDES_ALONE;

// A pending input keeps this scope alive, so the call's arguments must not be in it.
function inputWatcher(join: Origin, name: JoinName): (input: object) => void {
  const rule = DECIDES_ALONE[name];
  let decided = false;
  let lastSettler = 0;

  const settled = (input: object, outcome: unknown, alone: boolean): void => {
    if (decided) return;
    decided = alone;
    if (alone) join.causes.length = lastSettler = 0;
    const settler = queuingEvent()?.id;
    const causes =
      promiseOrigins.get(input)?.causes ??
      (settler ? [] : hiddenCauses(input, outcome, join.event));
    for (let i = 0; i < causes.length; i++) join.causes.push(causes[i]);
    if (!settler || settler === join.event || settler === lastSettler) return;
    join.causes.push(actionOf((lastSettler = settler), 'resolve'));
  };
  return (input) =>
    react(
      input,
      (value) => settled(input, value, rule.fulfilled),
      (reason) => settled(input, reason, rule.rejected),
    );
}

function patchJoin(name: JoinName): void {
  const label = `Promise.${name}`;
  patchMethod(NativePromise, name, (original, self, args) => {
    const join: Origin = { label, event: currentEvent(), causes: list(), joins: true };
    const result = interceptWaiters(inputWatcher(join, name), () => apply(original, self, args));
    if (isPromise(result)) promiseOrigins.set(result, join);
    return result;
  });
}

export function installJoins(): void {
  for (const name in DECIDES_ALONE) patchJoin(name as JoinName);
}
