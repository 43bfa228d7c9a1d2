// The host's part in a replay, as data. However long it is, the code that plays it stays small.
//
// A script is a run of signed LEB128 numbers. The host's turn is a list of operations, each its
// place in `operations` and its operands. The first operation hands control back to the instance.
//
//     RETURN       the results of the call that the instance made; or the end of the script
//     CALL         arguments; then the host's turn for each call that the instance makes
//     THROW        the payload
//     WRITE        spans as in the log, but the bytes of long ones are next in `blob`
//     GROW_...     the new size
//     SET_GLOBAL   the value
//     SET_TABLE    slot, count, values
//
// A value is its bits, two numbers for a v128. A reference is 0 for null, 1 for an object of the
// host, or its place in `references` for a function. Where the app can look inside it, twice N is
// the GC object in slot N, and twice N plus 3 is the i31 N. If the host hands such objects back,
// the script gives a slot for each reference of that kind that leaves the instance; 0 is never
// read.
//
// A checked script also says what the instance must do. Before the instance's part in each entry
// comes a checkpoint: the entry's index, its `checkpoint_code`, and the values that are numbers.
//
// Its owner calls host_script_free, after failure too.
#pragma once

#include "base/buffer.h"
#include "replay/build/plan.h"

// replay/build/host/play.ts mirrors these two.
enum operation_kind {
    DO_RETURN,
    DO_CALL,
    DO_CALL_AND_CATCH,
    DO_THROW,
    DO_TRAP,
    DO_WRITE,
    DO_CLEAR_MEMORY,
    DO_GROW_MEMORY,
    DO_SET_GLOBAL,
    DO_SET_TABLE,
    DO_GROW_TABLE,
    DO_CHECK_DIGEST,
};
enum { SCRIPT_SHORT_SPAN = 4 };

struct operation {
    enum operation_kind kind;
    uint32_t index; // as in struct entry
};

// One of the app's functions, or a stand-in for the host's functions of one type.
struct reference {
    bool is_foreign;
    uint32_t index; // of the function, or of the type: NO_INDEX if nothing tells the type
};

struct host_script {
    const struct replay *replay;
    bool is_checked;
    struct buffer code;
    struct buffer blob;
    VEC(struct operation) operations;
    VEC(struct reference) references;   // the first stands for null
    VEC(struct value) imported_globals; // as the script would give them
    uint32_t last_checkpoint;           // the entry of the last one that a faithful replay passes
    bool passes_functions;              // other than by setting a table of funcref
    bool throws;
    uint32_t object_slots; // 0 unless the host hands GC objects back

    // What cannot pass through JavaScript.
    bool has_vectors;
    bool has_nan_payloads;
    bool has_open_objects; // references that the app can look inside
};

bool host_script_write(struct host_script *script, const struct replay *replay,
                       const struct plan *plan, bool is_checked, struct error *error) MUST_CHECK;
void host_script_free(struct host_script *script);

static inline int64_t checkpoint_code(enum log_code code, uint32_t import)
{
    return code == LOG_IMPORT ? (int64_t)import << 8 | code : code;
}
