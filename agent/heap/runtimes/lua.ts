// Runs the collector of each Lua state: see wasm/heap/runtimes/lua.c.
import { type Collector, Outcome, type RuntimeInstance } from './collector';
import { States } from './states';

const LUA_OK = 0;
/** For lua_settop: drops the topmost value. */
const POP_ONE = -2;

export function luaCollector({ part }: RuntimeInstance): Collector {
  const states = new States();
  let hasLostTrack = false;

  function close(state: number): void {
    // Any coroutine may stand for its state, and which state that is cannot be told.
    if (states.close(state)) return;
    states.closeAll();
    hasLostTrack = true;
  }

  function collect(state: number): Outcome {
    if (part('lua_status')(state) !== LUA_OK || !part('lua_checkstack')(state, 1))
      return Outcome.Refused;
    part('lua_pushcclosure')(state, part('collectgarbage').value, 0);
    if (part('lua_pcallk')(state, 0, 0, 0, 0, 0) !== LUA_OK) part('lua_settop')(state, POP_ONE);
    return Outcome.Ran;
  }

  return {
    hooks: { state_opened: (state) => states.open(state), state_closed: close },
    run: () => (hasLostTrack ? Outcome.Refused : states.runEach(collect)),
  };
}
