// The numbers by which a leak is taken for one of the baseline.
#pragma once

// Stacks in linear memory are sampled, so one run may see a rare one that another missed. This
// much of a known leak's bytes may come from stacks that the baseline lacks.
#define GATE_UNSEEN_STACK_SHARE 0.1

// A rename or a rebuild changes a Wasm stack, and may change its blocks a little. New stacks stand
// in for those that are gone up to this many times their bytes. It is below 2, so that a second
// leak of the same size is still new.
#define GATE_REBUILT_STACK_GROWTH 1.5

// Saved rates are rounded, and a leak of items alone has no bytes to take a factor of.
#define GATE_TOLERANCE_SLACK_BYTES 1.0

enum {
    // A merged leak keeps its largest parts. With this many, the list is taken as incomplete.
    GATE_MAX_PARTS = 64,

    // Leaks of the baseline that one leak is compared with, for each way of looking them up. Only
    // a contrived result has more that share a place, and the bound keeps the gate linear.
    GATE_MAX_CANDIDATES = 32,

    // A minifier's names are this short, and change from build to build.
    GATE_LONGEST_MINIFIED_NAME = 2,

    // Rollup, Vite and esbuild end a file's name with a hash of this many characters.
    GATE_BUNDLER_HASH_LENGTH = 8,

    // In a name of words, each has this many letters; in a hash, the case changes more often.
    GATE_SHORTEST_WORD = 3,
};
