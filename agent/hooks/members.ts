// Makes the hook for one member from its row in the table.
import { bootstrapWorker } from '../contexts/bootstrap';
import { adoptWorker } from '../contexts/workers';
import { agentIsEverywhere } from '../core/config';
import type { Cause } from '../core/edges';
import { action, ensureEvent, type Origin, promiseOrigins, tracePromise } from '../core/events';
import {
  apply,
  type Around,
  getPrototypeOf,
  now,
  patchMethod,
  SafeWeakMap,
  SafeWeakRef,
} from '../core/patch';
import { hookFailed } from '../core/sink';
import { post } from '../messages/ports';
import { setsAttribute } from './attributes';
import { wrapCallbacks } from './callbacks';
import { isPromise } from './calls';
import { type Call, expectAll, findCauses, resolvePath } from './causes';
import { injects, inserts, noteSource } from './elements';
import { dispatches } from './inline-handlers';
import { listens, unlistens } from './listeners';
import { keepRequest, mentionsUrl, recordRequests } from './requests';
import type { Hook, Role } from './table';
import { hookObject } from './unnamed';

/** The browser's own streams pass a chunk on through many microtasks, with no sign of life. */
const STREAM_TURNS = 48;

const patchedIterators = new SafeWeakMap<object, true>();

function noteCall(hook: Hook, call: Call, cause: number, time: number): void {
  if (hook.reflects) return noteSource(call.self, hook, cause, time);
  if (hook.causes) expectAll(hook.causes, call, cause);
  if (hook.requests) recordRequests(hook.requests, call, cause, time);
  if (hook.promise && isPromise(call.result)) tracePromise(hook.name, call.result, cause);
}

/** Records the call as an action, with all that the table says may come of it. */
function recordsAction(hook: Hook, invoke: Around): Around {
  const { name, requests } = hook;
  const label =
    hook.access === 'new' ? `new ${name}` : hook.access === 'set' ? `set ${name}` : name;
  const around: Around = (original, self, args) => {
    const call: Call = { self, args, result: undefined };
    if (requests?.syntax === 'css' && !mentionsUrl(resolvePath(requests.from, call))) {
      return invoke(original, self, args);
    }
    const cause = action(label, around);
    const time = requests ? now() : 0;
    const afterCall = hook.callbacks && wrapCallbacks(hook, self, args, cause);
    try {
      call.result = invoke(original, self, args);
    } finally {
      if (afterCall) call.result = afterCall(call.result);
    }
    try {
      noteCall(hook, call, cause, time);
    } catch (error) {
      hookFailed(name, error);
    }
    return call.result;
  };
  return around;
}

function keepsRequest({ requests }: Hook, invoke: Around): Around {
  return (original, self, args) => {
    const result = invoke(original, self, args);
    keepRequest(requests!, { self, args, result });
    return result;
  };
}

/** Reading an attribute such as `finished` starts nothing. An annotation may say what does, later. */
function attributeOrigin(name: string, owner: SafeWeakRef<object>, reading: number): Origin {
  return {
    label: name,
    event: 0,
    joins: false,
    get causes(): Cause[] {
      const causes = findCauses(owner.deref()!, name);
      return causes.length > 0 ? causes : [reading];
    },
  };
}

function givesPromise({ name }: Hook): Around {
  return (original, self, args) => {
    const promise = apply(original, self, args);
    if (!isPromise(promise)) return promise;
    promiseOrigins.set(promise, attributeOrigin(name, new SafeWeakRef(self), action(name)));
    return promise;
  };
}

/** The prototype of an async iterator has no name, so it is patched when one is first made. */
function iterates(): Around {
  const step: Around = (original, self, args) =>
    tracePromise(original.name, apply(original, self, args));
  return (original, self, args) => {
    const iterator = apply(original, self, args);
    const prototype = getPrototypeOf(iterator)!;
    if (!patchedIterators.has(prototype)) {
      patchedIterators.set(prototype, true);
      patchMethod(prototype, 'next', step);
      patchMethod(prototype, 'return', step);
    }
    return iterator;
  };
}

/** The action is the one that `next` records. */
function spawns({ name }: Hook, next: Around): Around {
  return (original, newTarget, args) => {
    const hasAgent = agentIsEverywhere || bootstrapWorker(name, args);
    const worker = next(original, newTarget, args) as Worker;
    if (hasAgent) adoptWorker(worker, findCauses(worker, 'run')[0]);
    return worker;
  };
}

function settles(_: Hook, next: Around): Around {
  return (original, self, args) => {
    ensureEvent().patience = STREAM_TURNS;
    return next(original, self, args);
  };
}

function yields(): Around {
  return (original, self, args) => {
    const value = apply(original, self, args);
    hookObject(value);
    return value;
  };
}

const ROLES: Record<Role, (hook: Hook, next: Around) => Around> = {
  dispatches,
  injects,
  inserts,
  iterates,
  listens,
  posts: () => post,
  setsAttribute,
  settles,
  spawns,
  unlistens,
  yields,
};

/** `invoke` calls, or constructs, the original. */
export function makeHook(hook: Hook, invoke: Around): Around {
  if (hook.access === 'get' && hook.promise) return givesPromise(hook);
  let around = invoke;
  if (hook.requests?.later) around = keepsRequest(hook, invoke);
  else if (hook.promise || hook.callbacks || hook.causes || hook.requests)
    around = recordsAction(hook, invoke);
  return hook.role ? ROLES[hook.role](hook, around) : around;
}
