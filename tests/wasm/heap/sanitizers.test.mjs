// A sanitizer's allocator hides every block, so its build must never pass in silence.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { neverFreed, Run } from '../../leak/runs.mjs';
import { wcauseJson } from '../../support/wcause.mjs';
import { assemble } from './modules.mjs';

/** A module with a malloc and a free, whose data names this source file. */
function inspect(source) {
  const module = assemble(`(module (memory 1) (data (i32.const 16) "compiler-rt/lib/${source}")
    (func (export "malloc") (param i32) (result i32) (i32.const 1024))
    (func (export "free") (param i32)))`);
  return wcauseJson(['inspect', module]);
}

async function judgeGrowth(source, status) {
  const detail = (await inspect(source)).no_allocator_because;
  const trace = new Run().pool(neverFreed, { kind: 'memory', detail }).write();
  return wcauseJson(['leak', trace], { status });
}

test('with LeakSanitizer, the report warns, and a memory that grows is a leak', async () => {
  const { warnings } = await judgeGrowth('lsan/lsan_allocator.cpp', 1);
  assert.match(warnings.join(), /blocks were not tracked.*LeakSanitizer/);
});

test('with AddressSanitizer, which holds freed blocks back, it is a suspect', async () => {
  const { warnings, suspects } = await judgeGrowth('asan/asan_allocator.cpp', 0);
  assert.match(warnings.join(), /blocks were not tracked.*AddressSanitizer/);
  assert.equal(suspects.length, 1);
});

test('UndefinedBehaviorSanitizer leaves malloc as it is', async () => {
  assert.ok((await inspect('sanitizer_common/sanitizer_allocator.cpp')).allocator);
});
