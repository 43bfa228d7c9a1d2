// `wcause.round()`, by which another program tells the leak finder that a round has ended.
import { register } from '../core/control';
import { beginEvent } from '../core/events';
import { bare, defineProperty, NativePromise, scope } from '../core/pristine';
import { records, sendNow } from '../core/sink';

/** As in leak/run/drivers/outside.c. */
const enum Answer {
  Over,
  Again,
  Refused,
}

const NativeError = Error;

let waiting: { resolve(again: boolean): void; reject(error: Error): void } | undefined;
let calls = 0;
let isOver = false;
let isStale = false;

function round(): Promise<boolean> {
  return new NativePromise((resolve, reject) => {
    if (isStale) throw new NativeError('this page belongs to an earlier run of wcause: reload it');
    if (isOver) return resolve(false);
    if (waiting) throw new NativeError('await wcause.round() before calling it again');
    waiting = { resolve, reject };
    sendNow(() => records.round_call(++calls));
  });
}

function answer(given: Answer): void {
  const caller = waiting;
  waiting = undefined;
  isOver ||= given === Answer.Over;
  // A driver inside the page goes on from here, and what it does needs a root cause.
  if (given === Answer.Again) beginEvent('step', 'wcause.round()', true);
  if (given !== Answer.Refused) caller?.resolve(given === Answer.Again);
  else caller?.reject(new NativeError('wcause.round() is in use in another tab or frame'));
}

/** A later run cannot put its own agent in this document. */
export function noteAttached(): void {
  isStale = isOver;
}

export function installRounds(): void {
  defineProperty(scope, 'wcause', bare({ value: { round }, writable: true, configurable: true }));
  register('round.answer', answer);
}
