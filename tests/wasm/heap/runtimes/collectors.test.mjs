// When the agent runs the collector of each runtime, and what it then declares.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { after, before, test } from 'node:test';
import { launchChromium } from '../../../support/site.mjs';
import { appModule } from '../modules.mjs';
import { COLLECTED, UNCOLLECTED, withAgent } from './agent.mjs';
import * as standIns from './stand-ins.mjs';

const PAGE = `<script>
  window.dropped = [];
  window.ready = WebAssembly.instantiateStreaming(fetch('app.wasm'), {
    host: { fail() {} },
    env: { exit() {}, callback: () => control.call('heap.collect') },
    canonical_abi: { 'resource_drop_rb-abi-value': (handle) => dropped.push(handle) },
  }).then(({ instance }) => void (window.app = instance.exports));
</script>`;

// The second frees what had a finalizer.
const CYCLES = 2;

let browser;
before(async () => (browser = await launchChromium()));
after(() => browser.close());

/** `cyclesAfter(script)` runs the script, asks for a collection, and gives the cycles that ran. */
function withModule(file, use) {
  return withAgent(browser, { 'index.html': PAGE, 'app.wasm': fs.readFileSync(file) }, (agent) =>
    use({
      ...agent,
      async cyclesAfter(script = '') {
        const before = await agent.run(`${script}; app.count()`);
        await agent.collect();
        return (await agent.run('app.count()')) - before;
      },
    }),
  );
}

test('Python is collected, but not without its lock, within a call, or after it has exited', () =>
  withModule(standIns.python(), async ({ cyclesAfter, run, memory, problems }) => {
    assert.equal(await cyclesAfter(), CYCLES);
    assert.equal(await cyclesAfter('app.lock.value = 0'), 0);
    assert.deepEqual(await memory(), { runtime: 'Python', garbage: UNCOLLECTED });
    assert.equal(await cyclesAfter('app.lock.value = 1'), CYCLES);
    assert.deepEqual(await memory(), { runtime: 'Python', garbage: COLLECTED });
    assert.equal(await run('app.callBack(), app.count()'), 2 * CYCLES);
    assert.equal(await cyclesAfter('app.quit()'), 0);
    assert.match(
      (await problems()).join(),
      /^the garbage collector of Python in app.wasm could not/,
    );
  }));

test('a collector is still run when the app holds only the exports', () =>
  withModule(standIns.python(), async ({ page, cyclesAfter }) => {
    await page.requestGC();
    assert.equal(await cyclesAfter(), CYCLES);
  }));

test('a collector that traps gets a warning, and is not run again', () =>
  withModule(standIns.python(), async ({ cyclesAfter, memory, problems }) => {
    assert.equal(await cyclesAfter('app.broken.value = 1'), 1);
    assert.equal(await cyclesAfter('app.broken.value = 0'), 0);
    assert.equal((await memory()).garbage, UNCOLLECTED);
    assert.match((await problems()).join(), /collector of Python failed/);
  }));

test('a runtime that is known only by its messages is declared as not collected', () =>
  withModule(standIns.pythonWithoutApi(), async ({ memory, problems }) => {
    assert.deepEqual(await memory(), { runtime: 'Python', garbage: UNCOLLECTED });
    assert.match((await problems()).join(), /Python in app.wasm could not be run/);
  }));

test('a module in C has no collector', () =>
  withModule(appModule(), async ({ collect, memory }) => {
    await collect();
    assert.deepEqual(await memory(), { runtime: '', garbage: 0 });
  }));

test('Ruby is collected once it has started, gives its total, and keeps no handle for that', () =>
  withModule(standIns.ruby(), async ({ cyclesAfter, run, measure }) => {
    assert.equal(await cyclesAfter(), 0);
    assert.equal(await cyclesAfter(`app['ruby-init: func()']()`), CYCLES);
    assert.deepEqual(await run('dropped'), [7, 7]);
    assert.equal((await measure())["Ruby's objects in app.wasm"], 1200);
  }));

test('.NET is collected once it has started, and its objects are added up from headers', () =>
  withModule(standIns.dotnet(), async ({ cyclesAfter, measure }) => {
    assert.equal(await cyclesAfter(), 0);
    assert.equal(await cyclesAfter('app.mono_wasm_load_runtime()'), CYCLES);
    assert.equal((await measure())[".NET's objects in app.wasm"], 10 * 24 + 2 * 4096);
  }));

test('a Lua state is collected while it is open, unless the app has stopped its collector', () =>
  withModule(standIns.lua(), async ({ cyclesAfter }) => {
    assert.equal(await cyclesAfter(), 0);
    assert.equal(await cyclesAfter('window.state = app.luaL_newstate()'), CYCLES);
    assert.equal(await cyclesAfter('app.running.value = 0'), 0);
    assert.equal(await cyclesAfter('app.running.value = 1; app.lua_close(state)'), 0);
  }));

test('each QuickJS runtime is collected until it is freed, or its collector is turned off', () =>
  withModule(standIns.quickjs(), async ({ run, collect }) => {
    const countsAfter = async (script) => {
      await run(script);
      await collect();
      return run('[app.count(0), app.count(1)]');
    };
    const use = '[0, 1].forEach((index) => app.new_object(app.runtime_at(index), 1))';
    assert.deepEqual(await countsAfter(use), [CYCLES, CYCLES]);
    const counts = [CYCLES + 1, 2 * CYCLES];
    assert.deepEqual(await countsAfter('app.free_runtime(app.runtime_at(0))'), counts);
    assert.deepEqual(await countsAfter('app.set_threshold(app.runtime_at(1), -1)'), counts);
  }));

test('AssemblyScript is collected only if it has allocated since start-up', () =>
  withModule(standIns.assemblyscript('itcms'), async ({ cyclesAfter }) => {
    assert.equal(await cyclesAfter('app.__new(8, 0)'), 0);
    assert.equal(await cyclesAfter(), 0);
    assert.equal(await cyclesAfter('app.__new(8, 0)'), 1);
  }));

test("the garbage of AssemblyScript's minimal runtime is the app's to collect", () =>
  withModule(standIns.assemblyscript('tcms'), async ({ cyclesAfter, memory }) => {
    await cyclesAfter();
    assert.equal(await cyclesAfter('app.__new(8, 0)'), 0);
    assert.equal((await memory()).garbage, 0);
  }));
