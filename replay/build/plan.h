// How far a replay goes, and what it does about traps.
//
// Wasm cannot catch a trap. So a replay ends with at most one, and steps over each call that ended
// in another: it puts the state that the call left in place of the call.
#pragma once

#include "replay/build/ir.h"

struct plan {
    size_t end;               // the entries before this one are replayed
    const struct trap *fatal; // the trap with which it ends, or NULL
    bool stops_in_call;       // it ends inside a call, with a trap of its own
    bool is_cut_short;        // `fatal` comes before the wanted end, but cannot be stepped over
    size_t stepped_traps;
};

// Up to an entry. If that lies inside a call, `may_stop` says whether to stop at the host's next
// turn, or to go on to the end of the outermost call.
struct plan plan_up_to(const struct replay *replay, size_t end, bool may_stop);

// Up to a trap, which it reproduces.
struct plan plan_for_trap(const struct replay *replay, const struct trap *trap);

// A trap that the host passes on ends one call after another. This is the first of those.
const struct trap *trap_origin(const struct replay *replay, const struct trap *trap);

// The trap that ends the last call before `end`, or NULL.
const struct trap *last_trap(const struct replay *replay, size_t end);

// The trap of the call that begins at `entry`, if the plan steps over it; or NULL.
const struct trap *plan_steps_over(const struct replay *replay, const struct plan *plan,
                                   size_t entry);
