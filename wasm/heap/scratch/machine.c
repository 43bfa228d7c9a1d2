// The scratch instance's control flow and calls. Modules are not validated, so every index and
// every use of the stack is checked.
#include "wasm/heap/scratch/machine.h"

enum {
    MOST_VALUES = 1 << 14,
    MOST_LABELS = 1 << 13,
    MOST_DEPTH = 64,
    MOST_LOGGED_CALLS = 1 << 12,
    SLACK = 3, // a step may look at this many values, whatever it takes
};

struct label {
    uint32_t target;
    uint32_t height;
    uint32_t arity;
};

struct machine {
    struct map routine_by_function;
    VEC(struct routine) routines;
    uint64_t fuel;
    uint32_t depth;
    uint32_t height;
    uint32_t label_count;
    struct label labels[MOST_LABELS];
    struct value values[MOST_VALUES + SLACK];
};

// One running function.
struct activation {
    struct scratch *scratch;
    struct machine *machine;
    struct routine routine;
    uint32_t locals; // where they start among the values
    uint32_t first_label;
    uint32_t next;
};

static bool invoke(struct scratch *scratch, uint32_t function);

// Takes `operands` off the stack and makes room for `results` there. NULL if that cannot be.
static struct value *exchange(struct machine *machine, uint32_t operands, uint32_t results)
{
    if (machine->height < operands || results > MOST_VALUES - (machine->height - operands))
        return NULL;
    struct value *values = &machine->values[machine->height - operands];
    machine->height += results - operands;
    return values;
}

static bool push_label(struct machine *machine, uint32_t target, uint32_t operands, uint32_t arity)
{
    if (machine->label_count == MOST_LABELS || machine->height < operands)
        return false;
    machine->labels[machine->label_count++] =
        (struct label){target, machine->height - operands, arity};
    return true;
}

// Moves the top `count` values down to `height`, and drops what lay between.
static bool keep(struct machine *machine, uint32_t height, uint32_t count)
{
    if (machine->height < height + count)
        return false;
    memmove(&machine->values[height], &machine->values[machine->height - count],
            count * sizeof(struct value));
    machine->height = height + count;
    return true;
}

static bool branch(struct activation *here, uint32_t depth)
{
    struct machine *machine = here->machine;
    if (depth >= machine->label_count - here->first_label)
        return false;
    machine->label_count -= depth + 1;
    struct label label = machine->labels[machine->label_count];
    here->next = label.target;
    return keep(machine, label.height, label.arity);
}

static bool leave(struct activation *here)
{
    return branch(here, here->machine->label_count - here->first_label - 1);
}

// The steps that choose by the value on top of the stack.
static bool choose(struct activation *here, const struct step *step)
{
    const struct value *top = exchange(here->machine, 1, 0);
    if (!top)
        return false;
    uint64_t choice = top->low;
    switch (step->opcode) {
    case OP_IF:
        here->next = choice ? here->next : step->otherwise;
        return push_label(here->machine, step->end + 1, step->operands, step->results);
    case OP_BR_IF:
        return !choice || branch(here, step->index);
    case OP_BR_TABLE:
        return branch(here, choice < step->value.low
                                ? here->routine.labels.items[step->otherwise + choice]
                                : step->index);
    case OP_SELECT:
    case OP_SELECT_TYPED: {
        struct value *pair = exchange(here->machine, 2, 1);
        if (pair && !choice)
            pair[0] = pair[1];
        return pair;
    }
    default: {
        const struct wasm_module *module = here->scratch->module;
        uint32_t function = map_get(&here->scratch->function_by_slot, choice);
        return function != NO_INDEX &&
               wasm_same_signature(wasm_function_type(module, function),
                                   &module->types.items[step->index]) &&
               invoke(here->scratch, function) && (step->opcode == OP_CALL_INDIRECT || leave(here));
    }
    }
}

static bool move_variable(struct activation *here, const struct step *step)
{
    bool gets = step->opcode == OP_LOCAL_GET || step->opcode == OP_GLOBAL_GET;
    struct value *top = exchange(here->machine, !gets, gets || step->opcode == OP_LOCAL_TEE);
    if (!top)
        return false;
    if (step->opcode == OP_GLOBAL_GET)
        top->low = sparse_load(&here->scratch->memory, GLOBAL_ADDRESS(step->index), 8);
    else if (step->opcode == OP_GLOBAL_SET)
        sparse_store(&here->scratch->memory, GLOBAL_ADDRESS(step->index), top->low, 8);
    else if (step->index >= here->routine.local_count)
        return false;
    else if (gets)
        *top = here->machine->values[here->locals + step->index];
    else
        here->machine->values[here->locals + step->index] = *top;
    return true;
}

static bool operate(struct activation *here, const struct step *step)
{
    struct value *values = exchange(here->machine, step->operands, step->results);
    if (!values)
        return false;
    uint8_t immediates = WASM_OPCODES[step->opcode].immediates;
    if (immediates >= IMMEDIATES_MEMORY && immediates <= IMMEDIATES_ACCESS_LANE)
        return machine_access(here->scratch, step, values);
    return machine_compute(step, values);
}

static bool take_step(struct activation *here, const struct step *step)
{
    struct machine *machine = here->machine;
    switch (step->opcode) {
    case OP_NOP:
    case OP_ATOMIC_FENCE:
    case OP_DATA_DROP:
        return true;
    case OP_UNREACHABLE:
        return false;
    case OP_BLOCK:
    case OP_TRY:
    case OP_TRY_TABLE:
        return push_label(machine, step->end + 1, step->operands, step->results);
    case OP_LOOP:
        return push_label(machine, here->next - 1, step->operands, step->operands);
    case OP_ELSE:
    case OP_CATCH:
    case OP_CATCH_ALL:
        return branch(here, 0);
    case OP_END:
        return machine->label_count-- > here->first_label;
    case OP_BR:
        return branch(here, step->index);
    case OP_RETURN:
        return leave(here);
    case OP_CALL:
        return invoke(here->scratch, step->index);
    case OP_RETURN_CALL:
        return invoke(here->scratch, step->index) && leave(here);
    case OP_DROP:
        return exchange(machine, 1, 0);
    case OP_IF:
    case OP_BR_IF:
    case OP_BR_TABLE:
    case OP_SELECT:
    case OP_SELECT_TYPED:
    case OP_CALL_INDIRECT:
    case OP_RETURN_CALL_INDIRECT:
        return choose(here, step);
    case OP_LOCAL_GET:
    case OP_LOCAL_SET:
    case OP_LOCAL_TEE:
    case OP_GLOBAL_GET:
    case OP_GLOBAL_SET:
        return move_variable(here, step);
    default:
        return operate(here, step);
    }
}

static struct routine routine_of(struct scratch *scratch, uint32_t function)
{
    struct machine *machine = scratch->machine;
    uint32_t count = (uint32_t)machine->routines.count;
    uint32_t index = map_get_or_set(&machine->routine_by_function, function, count);
    if (index == count) {
        vec_push(&machine->routines, routine_decode(scratch->module, function));
        scratch->budget -= MIN_OF(scratch->budget, 4 * vec_last(&machine->routines).steps.count);
    }
    return machine->routines.items[index];
}

static bool run(struct scratch *scratch, uint32_t function, const struct wasm_type *type)
{
    struct machine *machine = scratch->machine;
    struct activation here = {scratch, machine, routine_of(scratch, function),
                              machine->height - type->param_count, machine->label_count};
    uint32_t step_count = (uint32_t)here.routine.steps.count;
    uint32_t declared = here.routine.local_count - type->param_count;
    struct value *locals = exchange(machine, 0, declared);
    if (!step_count || !locals || !push_label(machine, step_count, 0, type->result_count))
        return false;
    memset(locals, 0, declared * sizeof *locals);
    machine->fuel -= MIN_OF(machine->fuel, declared / 16);
    while (here.next < step_count) {
        if (!machine->fuel || !scratch->budget)
            return false;
        machine->fuel--;
        scratch->budget--;
        if (!take_step(&here, &here.routine.steps.items[here.next++]))
            return false;
    }
    machine->label_count = here.first_label;
    return keep(machine, here.locals, type->result_count);
}

// Replaces the arguments on the stack by the results.
static bool invoke(struct scratch *scratch, uint32_t function)
{
    struct machine *machine = scratch->machine;
    const struct wasm_type *type = wasm_function_type(scratch->module, function);
    if (machine->height < type->param_count || machine->depth == MOST_DEPTH)
        return false;
    if (function < scratch->module->imported[WASM_FUNCTION]) {
        struct value *results = exchange(machine, type->param_count, type->result_count);
        return results && memset(results, 0, type->result_count * sizeof *results);
    }
    const struct value *values = &machine->values[machine->height - type->param_count];
    struct scratch_call call = {function};
    for (uint32_t i = 0; i < MIN_OF(type->param_count, SCRATCH_ARGUMENTS); i++)
        call.arguments[i] = values[i].low;
    machine->depth++;
    if (!run(scratch, function, type))
        return false;
    call.result = type->result_count ? values[0].low : 0;
    if (--machine->depth > 0 && scratch->calls.count < MOST_LOGGED_CALLS)
        vec_push(&scratch->calls, call);
    return true;
}

bool scratch_call(struct scratch *scratch, struct scratch_call *call, uint64_t fuel)
{
    struct machine *machine = scratch->machine;
    const struct wasm_type *type = wasm_function_type(scratch->module, call->function);
    if (type->param_count > SCRATCH_ARGUMENTS)
        return false;
    machine->fuel = fuel;
    machine->depth = machine->label_count = 0;
    machine->height = type->param_count;
    for (uint32_t i = 0; i < type->param_count; i++)
        machine->values[i] = (struct value){call->arguments[i]};
    scratch->calls.count = 0;
    bool returned = invoke(scratch, call->function);
    call->result = type->result_count ? machine->values[0].low : 0;
    return returned;
}

struct machine *machine_new(void)
{
    return memory_new(1, sizeof(struct machine));
}

void machine_free(struct machine *machine)
{
    for (size_t i = 0; i < machine->routines.count; i++) {
        vec_free(&machine->routines.items[i].steps);
        vec_free(&machine->routines.items[i].labels);
    }
    vec_free(&machine->routines);
    map_free(&machine->routine_by_function);
    free(machine);
}
