// Runs the collector of each Lua state, unless the app has stopped it: see wasm/heap/runtimes/lua.c.
import { type Collector, Outcome, type RuntimeInstance } from './collector';
import { States } from './states';

const LUA_OK = 0;
const TOP = -1;

export function luaCollector({ part }: RuntimeInstance): Collector {
  const states = new States();
  let hasLostTrack = false;

  function close(state: number): void {
    // Any coroutine may stand for its state, and which state that is cannot be told.
    if (states.close(state)) return;
    states.closeAll();
    hasLostTrack = true;
  }

  /** Calls collectgarbage with the text at `option`, or nil for 0. Gives its result as a boolean. */
  function call(state: number, option: number): boolean {
    part('lua_pushcclosure')(state, part('collectgarbage').value, 0);
    part('lua_pushstring')(state, option);
    const status = part('lua_pcallk')(state, 1, 1, 0, 0, 0);
    const result = part('lua_toboolean')(state, TOP);
    part('lua_settop')(state, TOP - 1);
    if (status !== LUA_OK) throw new Error('Lua raised');
    return result !== 0;
  }

  function collect(state: number): Outcome {
    if (part('lua_status')(state) !== LUA_OK || !part('lua_checkstack')(state, 2))
      return Outcome.Refused;
    if (call(state, part('isrunning').value)) call(state, 0);
    return Outcome.Ran;
  }

  return {
    hooks: { state_opened: (state) => states.open(state), state_closed: close },
    run: () => (hasLostTrack ? Outcome.Refused : states.runEach(collect)),
  };
}
