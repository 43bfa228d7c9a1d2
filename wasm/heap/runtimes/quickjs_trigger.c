// Reads each function from top to bottom, and numbers its values so that equal expressions match.
// Branches are ignored, which also sees through the tests that Asyncify puts around each statement.
#include "wasm/heap/runtimes/quickjs_trigger.h"

#include "base/hash.h"
#include "wasm/code.h"

enum shape { ANYTHING, CONSTANT, FIELD, HALF_OF_FIELD, FIELD_AND_HALF };

struct value {
    uint64_t id;
    enum shape shape;
    uint64_t object; // the id of what has the field
    uint64_t field;
    int64_t constant;
};

struct load {
    uint64_t object;
    uint64_t field;
    uint32_t offset;
};

struct call {
    uint32_t callee;
    uint32_t argument_count;
    uint64_t object;
    int64_t constant;
    size_t loads_before;
};

// How many loads may come between that of the threshold and the call.
enum { MOST_LOADS_BETWEEN = 8 };

struct reader {
    const struct wasm_module *module;
    VEC(struct value) locals;
    VEC(struct value) stack;
    VEC(struct load) loads;
    struct call last_call;
    uint64_t unknowns;
    struct trigger *trigger;
    uint32_t found;
};

static struct value unknown(struct reader *reader)
{
    return (struct value){hash_number(++reader->unknowns)};
}

static struct value pop(struct reader *reader)
{
    return reader->stack.count ? vec_pop(&reader->stack) : unknown(reader);
}

static void read_local(struct reader *reader, const struct wasm_instruction *instruction)
{
    if (instruction->index >= reader->locals.count)
        return;
    struct value *local = &reader->locals.items[instruction->index];
    if (instruction->opcode != OP_LOCAL_GET)
        *local = pop(reader);
    else if (!local->id)
        *local = unknown(reader);
    if (instruction->opcode != OP_LOCAL_SET)
        vec_push(&reader->stack, *local);
}

static void read_load(struct reader *reader, const struct wasm_instruction *load)
{
    uint64_t object = pop(reader).id;
    vec_push(&reader->stack,
             (struct value){hash_combine(object, load->offset), FIELD, object, load->offset});
    vec_push(&reader->loads,
             (struct load){object, load->offset, wasm_offset(reader->module, load->bytes.data)});
}

static bool is_field_and_its_half(struct value field, struct value half)
{
    return field.shape == FIELD && half.shape == HALF_OF_FIELD && field.object == half.object &&
           field.field == half.field;
}

static void read_arithmetic(struct reader *reader, enum wasm_opcode opcode)
{
    struct value right = pop(reader);
    struct value left = pop(reader);
    enum shape shape = ANYTHING;
    if (opcode == OP_I32_SHR_U && left.shape == FIELD && right.shape == CONSTANT &&
        right.constant == 1)
        shape = HALF_OF_FIELD;
    if (opcode == OP_I32_ADD &&
        (is_field_and_its_half(left, right) || is_field_and_its_half(right, left)))
        shape = FIELD_AND_HALF;
    vec_push(&reader->stack, (struct value){unknown(reader).id, shape, left.object, left.field});
}

static void read_call(struct reader *reader, uint32_t callee)
{
    uint32_t count = wasm_function_type(reader->module, callee)->param_count;
    struct value second = count == 2 ? pop(reader) : (struct value){.shape = CONSTANT};
    bool fits = (count == 1 || count == 2) && second.shape == CONSTANT;
    reader->last_call = (struct call){callee, count, fits ? pop(reader).id : unknown(reader).id,
                                      second.constant, reader->loads.count};
    reader->stack.count = 0;
}

static void read_store(struct reader *reader, uint32_t function,
                       const struct wasm_instruction *store)
{
    struct value value = pop(reader);
    uint64_t object = pop(reader).id;
    const struct call *call = &reader->last_call;
    if (value.shape != FIELD_AND_HALF || value.object != object || value.field == store->offset ||
        call->object != object)
        return;
    for (size_t back = 1; back <= MIN_OF(call->loads_before, MOST_LOADS_BETWEEN); back++) {
        const struct load *load = &reader->loads.items[call->loads_before - back];
        if (load->object != object || load->field != store->offset)
            continue;
        *reader->trigger = (struct trigger){
            .function = function,
            .load = load->offset,
            .store = wasm_offset(reader->module, store->bytes.data),
            .threshold = store->offset,
            .run_gc = call->callee,
            .argument_count = call->argument_count,
            .constant = (int32_t)call->constant,
        };
        reader->found++;
        return;
    }
}

static void read_instruction(struct reader *reader, uint32_t function,
                             const struct wasm_instruction *instruction)
{
    switch (instruction->opcode) {
    case OP_I32_CONST:
        vec_push(&reader->stack,
                 (struct value){unknown(reader).id, CONSTANT, .constant = instruction->value});
        break;
    case OP_LOCAL_GET:
    case OP_LOCAL_SET:
    case OP_LOCAL_TEE:
        read_local(reader, instruction);
        break;
    case OP_I32_LOAD:
        read_load(reader, instruction);
        break;
    case OP_I32_ADD:
    case OP_I32_SHR_U:
        read_arithmetic(reader, instruction->opcode);
        break;
    case OP_CALL:
        read_call(reader, instruction->index);
        break;
    case OP_I32_STORE:
        read_store(reader, function, instruction);
        break;
    default:
        reader->stack.count = 0;
    }
}

static bool shifts_right(const struct wasm_module *module, uint32_t function)
{
    static const struct wasm_opcode_set shifts = {{[OP_I32_SHR_U] = true}};
    struct wasm_code code = wasm_code_of(module, function);
    struct wasm_instruction instruction;
    return wasm_next_of(&code, &shifts, &instruction);
}

bool trigger_find(const struct wasm_module *module, struct trigger *trigger)
{
    struct reader reader = {.module = module, .trigger = trigger};
    for (uint32_t function = 0; function < module->functions.count; function++) {
        if (!shifts_right(module, function))
            continue;
        struct wasm_code code = wasm_code_of(module, function);
        reader.locals.count = reader.stack.count = reader.loads.count = 0;
        reader.last_call = (struct call){0};
        vec_resize(&reader.locals, MIN_OF(code.local_count, WASM_MAX_LOCALS));
        for (struct wasm_instruction instruction; wasm_next(&code, &instruction);)
            read_instruction(&reader, function, &instruction);
    }
    vec_free(&reader.locals);
    vec_free(&reader.stack);
    vec_free(&reader.loads);
    return reader.found == 1;
}
