// The opcode table.
#include "wasm/opcodes.h"

const struct wasm_opcode_info WASM_OPCODES[WASM_OPCODE_COUNT] = {
#define OPCODE(name, prefix, code, immediates, feature, signature, access_size)                    \
    [OP_##name] = {prefix, IMMEDIATES_##immediates, FEATURE_##feature, access_size, signature},
#include "wasm/opcodes.def"
#undef OPCODE
};
