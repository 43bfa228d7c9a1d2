// Each way for one event to cause another, in Chromium, with a timer running as a decoy.
import { describe } from 'node:test';
import { acceptWebSockets, others, paper } from './cases/apis.mjs';
import {
  atomics,
  otherFrames,
  sameSiteFrames,
  sharedContexts,
  workers,
} from './cases/contexts.mjs';
import { elements, modules } from './cases/documents.mjs';
import { imports, silentCode } from './cases/loading.mjs';
import { callbacks, promises } from './cases/scheduling.mjs';
import { testCauses } from './causal.mjs';

const ISOLATED = {
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-embedder-policy': 'require-corp',
};

describe('the true cause, and no other, is an ancestor', () => {
  describe('in scheduling', () => testCauses({ ...callbacks, ...promises, ...modules }));
  describe('in code that calls no hook', () => testCauses({ ...imports, ...silentCode }));
  describe('in annotated APIs', () =>
    testCauses({ ...paper, ...others, ...elements }, { prepare: acceptWebSockets }));
  describe('across frames', () => testCauses({ ...sameSiteFrames, ...otherFrames }));
  describe('across workers', () =>
    testCauses({ ...workers, ...sharedContexts, ...atomics }, { headers: ISOLATED }));
});
