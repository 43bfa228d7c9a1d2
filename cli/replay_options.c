// Declares the options that choose an instance, and a byte of its memory.
#include "cli/replay_options.h"

#define FIELD(name) offsetof(struct query_options, name)

const struct option INSTANCE_OPTIONS[] = {
    {"instance", OPTION_INDEX, FIELD(instance), "N",
     "The recorded instance, from 0. Default: of the busiest module, the one called last."},
    {0},
};

const struct option ADDRESS_OPTIONS[] = {
    {"address", OPTION_TEXT, FIELD(address), "ADDRESS",
     "Explain the last write to this byte of Wasm memory, instead of an EVENT."},
    {"at", OPTION_TEXT, FIELD(at), "EVENT", "With --address: the last write up to this event."},
    {0},
};
