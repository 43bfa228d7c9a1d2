// Recognises `await f()` where f is an async function that has just suspended.
//
// V8 follows a promise to the async caller for a stack trace only if it has one reaction, so the
// agent must add none there. Nor does it need to: the caller goes on in the event where f ends.
import { type CallSite, isV8, type RawStack, readStack } from '../core/call-sites';
import { atNextSwitch } from '../core/events';

/** The frames of a wait that `continuesCallee` looks at. */
export const WAIT_FRAMES = 2;

let lastWait: RawStack | undefined;
const forgetAtSwitch = atNextSwitch(() => (lastWait = undefined));

function isSamePlace(a: CallSite | undefined, b: CallSite | undefined): boolean {
  return (
    !!a?.getLineNumber() &&
    a.getLineNumber() === b?.getLineNumber() &&
    a.getColumnNumber() === b.getColumnNumber() &&
    a.getScriptNameOrSourceURL() === b.getScriptNameOrSourceURL()
  );
}

/** Takes the stack of each wait in turn. V8 gives an `await` of a call the place of that call. */
export function continuesCallee(wait: RawStack | undefined, mayBeCall: boolean): boolean {
  const before = lastWait;
  lastWait = wait;
  if (wait) forgetAtSwitch();
  if (!isV8 || !mayBeCall || !before || !wait) return false;
  const caller = readStack(before)[1];
  return caller !== undefined && !caller.isAsync() && isSamePlace(caller, readStack(wait)[0]);
}
