// Finds an allocator from code alone, by trying the functions that could be part of one.
//
// Whatever allocates leads to memory.size or memory.grow, so the search starts there and climbs to
// the callers. The first function to hand out blocks that some other function takes back founds a
// family. Each later one either does work of its own for that family, or is just a wrapper.
#include "wasm/heap/search.h"

#include "wasm/heap/trials.h"

enum {
    MOST_CANDIDATES = 5000,
    MOST_FREE_CANDIDATES = 2000,
    NEIGHBOURS = 8,
    MOST_FREE_SEARCHES = 6,
    LARGEST_BODY = 40000,
    LARGEST_FORWARDER = 40,
    MOST_DESCENT = 8,
    ALIGNING_ROOM = 32, // more than any rounding of a size

    // An allocator with no more callers than this may only be there to feed another.
    FEW_CALLERS = 16,

    // The nearest candidates get fuel for an allocator's start-up.
    NEAR_CANDIDATES = 300,
    NEAR_FUEL = 300000,
    FAR_FUEL = 5000,
    WARM_FUEL = 20000,

    // Instructions for all the trials of one kind.
    BUDGET = 20000000,
};

struct pattern {
    enum allocator_role role;
    const char *parameters;
};

static const struct pattern ALLOCATING[] = {
    {ROLE_MALLOC, "s"},    {ROLE_CALLOC, "ns"},   {ROLE_MALLOC, "sa"},    {ROLE_MALLOC, "as"},
    {ROLE_MEMALIGN, "as"}, {ROLE_MEMALIGN, "sa"}, {ROLE_MEMALIGN, "ras"}, {ROLE_MEMALIGN, "sa_"},
};
static const char *const FREEING[] = {"p", "ps", "psa"};
static const char *const REALLOCATING[] = {"ps", "psa", "poas", "posa", "_pos"};

struct family {
    struct guess malloc;
    struct guess free;
    struct allocator members;
    bool feeds_another;
    bool is_fed;
};

struct search {
    const struct wasm_module *module;
    const struct call_graph *graph;
    struct lab lab;
    bool *reaches_memory;
    VEC(struct family) families;
    unsigned free_searches;
};

static struct guess guess_of(uint32_t function, enum allocator_role role, const char *parameters)
{
    struct guess guess = {function, role};
    memcpy(guess.parameters, parameters, strlen(parameters));
    return guess;
}

static bool could_be(const struct search *search, const struct guess *guess)
{
    const struct wasm_module *module = search->module;
    return allocator_fits(module, guess->function, guess->role, guess->parameters) &&
           module->functions.items[guess->function].body.size <= LARGEST_BODY &&
           (guess->role != ROLE_FREE || !wasm_function_type(module, guess->function)->result_count);
}

static uint32_t caller_count(const struct search *search, uint32_t function)
{
    return call_graph_callers(search->graph, function).count;
}

static bool passes(struct search *search, const struct family *family, const struct guess *guess)
{
    struct lab *lab = &search->lab;
    if (!could_be(search, guess))
        return false;
    if (guess->role == ROLE_FREE)
        return trial_frees(lab, &family->malloc, guess);
    if (guess->role == ROLE_REALLOC)
        return trial_reallocates(lab, &family->malloc, guess,
                                 family->members.kind == KIND_WEE_ALLOC);
    return trial_allocates(lab, guess) && trial_frees(lab, guess, &family->free);
}

// The guess that an inner call does the job of `outer`, with the arguments that it was seen to get.
static bool guess_from_call(const struct search *search, const struct guess *outer,
                            struct request request, const struct scratch_call *call,
                            struct guess *inner)
{
    uint32_t count = wasm_function_type(search->module, call->function)->param_count;
    if (count > SCRATCH_ARGUMENTS)
        return false;
    *inner = (struct guess){call->function, outer->role == ROLE_CALLOC ? ROLE_MALLOC : outer->role};
    for (uint32_t i = 0; i < count; i++) {
        uint64_t value = inner->others[i] = call->arguments[i];
        inner->parameters[i] = (char)(value == request.pointer     ? PARAMETER_POINTER
                                      : value == request.size      ? PARAMETER_SIZE
                                      : value == request.alignment ? PARAMETER_ALIGNMENT
                                                                   : PARAMETER_OTHER);
    }
    if (outer->role == ROLE_FREE)
        return strchr(inner->parameters, PARAMETER_POINTER);
    return call->result == request.pointer && search->reaches_memory[call->function] &&
           strchr(inner->parameters, PARAMETER_SIZE) &&
           !strchr(inner->parameters, PARAMETER_POINTER);
}

static bool is_worth_listing(const struct search *search, const struct guess *guess,
                             uint32_t forwards_to)
{
    uint32_t function = guess->function;
    if (search->module->functions.items[function].body.size > LARGEST_FORWARDER ||
        (guess->role != ROLE_MALLOC && guess->role != ROLE_FREE))
        return false;
    if (search->graph->traits[function] & TRAIT_EXPORTED)
        return !(search->graph->traits[forwards_to] & TRAIT_EXPORTED);
    return caller_count(search, function) > caller_count(search, forwards_to);
}

// Whether the inner call makes the guessed function a mere wrapper of one that is known.
static bool is_wrapped(const struct family *family, const struct guess *guess,
                       struct request request, const struct scratch_call *call)
{
    const struct allocator *members = &family->members;
    if (guess->role == ROLE_FREE || guess->role == ROLE_REALLOC)
        return allocator_entry(members, call->function, guess->role);
    const struct allocator_function *inner = allocator_entry(members, call->function, ROLE_COUNT);
    if (!inner)
        return false;
    // What cuts its block from another's is a memalign, even when it is asked for little. An
    // optimiser may have made a constant of its alignment, and then it looks like a malloc.
    const char *size = strchr(inner->parameters, PARAMETER_SIZE);
    if (guess->role != ROLE_MEMALIGN)
        return guess->parameters[1] ||
               (size && call->arguments[size - inner->parameters] < request.size + ALIGNING_ROOM);
    return call->result == request.pointer &&
           allocator_entry(members, call->function, ROLE_MEMALIGN);
}

static void adopt(struct search *search, struct family *family, const struct guess *guess,
                  unsigned depth);

// The function to which a guess that has passed leaves its work, or NO_INDEX. Adopts that function.
static uint32_t find_worker(struct search *search, struct family *family, const struct guess *guess,
                            enum witness witness, unsigned depth)
{
    struct scratch *scratch = &search->lab.scratch;
    struct request request = trial_witness(&search->lab, &family->malloc, guess, witness);
    VEC(struct guess) inners = {0};
    uint32_t worker = NO_INDEX;
    for (size_t i = 0; i < scratch->calls.count; i++) {
        struct guess inner;
        if (is_wrapped(family, guess, request, &scratch->calls.items[i]))
            worker = scratch->calls.items[i].function;
        else if (guess_from_call(search, guess, request, &scratch->calls.items[i], &inner))
            vec_push(&inners, inner);
    }
    bool descends = guess->role != ROLE_REALLOC && depth < MOST_DESCENT;
    while (descends && worker == NO_INDEX && inners.count) {
        struct guess inner = vec_pop(&inners);
        if (inner.function != guess->function && passes(search, family, &inner)) {
            adopt(search, family, &inner, depth + 1);
            worker = inner.function;
        }
    }
    vec_free(&inners);
    return worker;
}

static void adopt(struct search *search, struct family *family, const struct guess *guess,
                  unsigned depth)
{
    uint32_t worker = find_worker(search, family, guess, WITNESS_MEDIUM, depth);
    if (worker != NO_INDEX)
        worker = find_worker(search, family, guess, WITNESS_SMALL, depth);
    if (worker == NO_INDEX || is_worth_listing(search, guess, worker))
        allocator_add(&family->members, guess->function, guess->role, guess->parameters,
                      worker != NO_INDEX);
}

static bool try_member(struct search *search, struct family *family, struct guess guess)
{
    if (allocator_entry(&family->members, guess.function, guess.role))
        return true;
    if (!passes(search, family, &guess))
        return false;
    if (guess.role == ROLE_FREE && !family->free.parameters[0])
        family->free = guess;
    adopt(search, family, &guess, 0);
    return true;
}

static bool try_free(struct search *search, struct family *family, uint32_t function)
{
    for (size_t i = 0; i < LENGTH_OF(FREEING); i++) {
        if (try_member(search, family, guess_of(function, ROLE_FREE, FREEING[i])))
            return true;
    }
    return false;
}

static int descending(const void *a, const void *b)
{
    uint64_t x = *(const uint64_t *)a;
    uint64_t y = *(const uint64_t *)b;
    return (x < y) - (x > y);
}

// Free, or a wrapper that leads down to it, is called from many places. Where it is not, it still
// lies next to malloc, or is long and yet calls little.
static uint64_t rank_as_free(const struct search *search, uint32_t function, uint32_t malloc)
{
    bool is_near = function + NEIGHBOURS >= malloc && function <= malloc + NEIGHBOURS;
    bool is_self_contained = call_graph_callees(search->graph, function).count <= 3 &&
                             search->module->functions.items[function].body.size > 500;
    bool is_exported = search->graph->traits[function] & TRAIT_EXPORTED;
    return caller_count(search, function) + 100 * is_near + 10 * is_self_contained +
           3 * is_exported;
}

static bool find_first_free(struct search *search, struct family *family)
{
    VEC(uint64_t) ranked = {0};
    for (uint32_t function = 0; function < search->graph->function_count; function++) {
        uint32_t count = wasm_function_type(search->module, function)->param_count;
        if (count == 0 || count > LENGTH_OF(FREEING))
            continue;
        struct guess guess = guess_of(function, ROLE_FREE, FREEING[count - 1]);
        if (could_be(search, &guess))
            vec_push(&ranked,
                     rank_as_free(search, function, family->malloc.function) << 32 | function);
    }
    vec_sort(&ranked, descending);
    bool found = false;
    for (size_t i = 0; !found && i < MIN_OF(ranked.count, MOST_FREE_CANDIDATES); i++)
        found = try_free(search, family, (uint32_t)ranked.items[i]);
    vec_free(&ranked);
    return found;
}

// Forwarders are among its callers, and inlined copies among those who call what it calls.
static void find_other_frees(struct search *search, struct family *family)
{
    uint32_t core = family->members.functions.items[0].index;
    struct function_list callers = call_graph_callers(search->graph, core);
    for (uint32_t i = 0; i < callers.count; i++) {
        if (is_worth_listing(search, &(struct guess){callers.items[i], ROLE_FREE}, core))
            try_free(search, family, callers.items[i]);
    }
    struct function_list callees = call_graph_callees(search->graph, core);
    for (uint32_t i = 0; i < callees.count; i++) {
        struct function_list siblings = call_graph_callers(search->graph, callees.items[i]);
        for (uint32_t k = 0; siblings.count <= 4 * FEW_CALLERS && k < siblings.count; k++)
            try_free(search, family, siblings.items[k]);
    }
}

static bool calls_family(struct search *search, const struct family *family,
                         const struct guess *guess, enum witness witness)
{
    const struct scratch *scratch = &search->lab.scratch;
    trial_witness(&search->lab, guess, guess, witness);
    for (size_t i = 0; i < scratch->calls.count; i++) {
        if (allocator_entry(&family->members, scratch->calls.items[i].function, ROLE_COUNT))
            return true;
    }
    return false;
}

static bool may_feed(const struct search *search, const struct family *family)
{
    return family->members.kind != KIND_DLMALLOC &&
           caller_count(search, family->malloc.function) <= FEW_CALLERS && !family->is_fed;
}

// An allocator over another counts only if it stands in for it, as mimalloc does for emmalloc.
static bool may_found_family(struct search *search, const struct guess *guess)
{
    for (size_t i = 0; i < search->families.count; i++) {
        const struct family *family = &search->families.items[i];
        if (calls_family(search, family, guess, WITNESS_MEDIUM) ||
            (!may_feed(search, family) && calls_family(search, family, guess, WITNESS_FIRST)))
            return false;
    }
    return search->free_searches++ < MOST_FREE_SEARCHES;
}

static void found_family(struct search *search, const struct guess *malloc)
{
    struct family family = {.malloc = *malloc};
    struct sparse_memory *memory = &search->lab.scratch.memory;
    size_t mark = sparse_mark(memory);
    trial_warm_up(&search->lab, malloc);
    search->lab.fuel = WARM_FUEL;
    bool has_free = find_first_free(search, &family);
    search->lab.fuel = NEAR_FUEL;
    sparse_return(memory, mark);
    if (!has_free)
        return;
    for (size_t i = 0; i < search->families.count; i++) {
        struct family *other = &search->families.items[i];
        other->feeds_another |= calls_family(search, other, malloc, WITNESS_FIRST);
        family.is_fed |= other->feeds_another;
    }
    trial_warm_up(&search->lab, malloc);
    family.members.kind = trial_kind(&search->lab, malloc);
    find_other_frees(search, &family);
    adopt(search, &family, malloc, 0);
    vec_push(&search->families, family);
}

static void try_allocating(struct search *search, struct guess guess)
{
    if (!could_be(search, &guess) || !trial_allocates(&search->lab, &guess))
        return;
    for (size_t i = search->families.count; i-- > 0;) {
        struct family *family = &search->families.items[i];
        if (trial_frees(&search->lab, &guess, &family->free)) {
            adopt(search, family, &guess, 0);
            return;
        }
    }
    if (may_found_family(search, &guess))
        found_family(search, &guess);
}

static void try_reallocating(struct search *search, uint32_t function)
{
    for (size_t i = 0; i < search->families.count; i++) {
        for (size_t k = 0; k < LENGTH_OF(REALLOCATING); k++)
            try_member(search, &search->families.items[i],
                       guess_of(function, ROLE_REALLOC, REALLOCATING[k]));
    }
}

// A member of a family that is known to feed no other: above its callers there are only wrappers.
static bool is_ceiling(const struct search *search, uint32_t function)
{
    for (size_t i = 0; i < search->families.count; i++) {
        const struct family *family = &search->families.items[i];
        if (!may_feed(search, family) && allocator_entry(&family->members, function, ROLE_COUNT))
            return true;
    }
    return false;
}

// What the climb knows of a function, from the least promising up.
enum standing { UNREACHED, CALLS_CEILING, CEILING, BELOW_CEILING };

static enum standing standing_of(const struct search *search, const uint8_t *standings,
                                 uint32_t function)
{
    if (search->graph->traits[function] & TRAIT_SIZES_MEMORY)
        return BELOW_CEILING;
    enum standing standing = UNREACHED;
    struct function_list callees = call_graph_callees(search->graph, function);
    for (uint32_t i = 0; i < callees.count; i++) {
        if (standings[callees.items[i]] < CEILING)
            continue;
        if (!is_ceiling(search, callees.items[i]))
            return BELOW_CEILING;
        standing = CALLS_CEILING;
    }
    return standing;
}

static void climb(struct search *search, const uint32_t *candidates, uint32_t count)
{
    uint8_t *standings = memory_new(search->graph->function_count, 1);
    VEC(uint32_t) tried = {0};
    search->lab.scratch.budget = BUDGET;
    for (uint32_t i = 0; i < count && tried.count < MOST_CANDIDATES; i++) {
        uint32_t function = candidates[i];
        standings[function] = (uint8_t)standing_of(search, standings, function);
        if (standings[function] == UNREACHED)
            continue;
        bool is_near = standings[function] == BELOW_CEILING && tried.count < NEAR_CANDIDATES;
        search->lab.fuel = is_near ? NEAR_FUEL : FAR_FUEL;
        for (size_t k = 0; k < LENGTH_OF(ALLOCATING); k++)
            try_allocating(search,
                           guess_of(function, ALLOCATING[k].role, ALLOCATING[k].parameters));
        if (is_ceiling(search, function))
            standings[function] = CEILING;
        vec_push(&tried, function);
    }
    search->lab.scratch.budget = BUDGET;
    search->lab.fuel = WARM_FUEL;
    for (size_t i = 0; i < tried.count; i++)
        try_reallocating(search, tried.items[i]);
    vec_free(&tried);
    free(standings);
}

static void gather(struct search *search, struct allocator *allocator)
{
    for (size_t i = 0; i < search->families.count; i++) {
        struct family *family = &search->families.items[i];
        const struct allocator *members = &family->members;
        if (!family->feeds_another)
            allocator->kind = allocator->functions.count ? KIND_OTHER : members->kind;
        for (size_t k = 0; !family->feeds_another && k < members->functions.count; k++)
            vec_push(&allocator->functions, members->functions.items[k]);
        allocator_free(&family->members);
    }
    vec_free(&search->families);
}

void allocator_search(const struct wasm_module *module, const struct call_graph *graph,
                      struct allocator *allocator)
{
    // Most allocators set themselves up. One that does not has the first of the constructors.
    static const uint32_t constructor_fuel[] = {0, 5000, 2000000};
    struct search search = {module, graph};
    search.reaches_memory = memory_new(graph->function_count, sizeof(bool));
    for (uint32_t function = 0; function < graph->function_count; function++)
        search.reaches_memory[function] = graph->traits[function] & TRAIT_SIZES_MEMORY;
    uint32_t count = 0;
    uint32_t *candidates = call_graph_mark_callers(graph, search.reaches_memory, &count);
    for (size_t i = 0; count && !search.families.count && i < LENGTH_OF(constructor_fuel); i++) {
        scratch_open(&search.lab.scratch, module);
        scratch_construct(&search.lab.scratch, constructor_fuel[i]);
        search.free_searches = 0;
        climb(&search, candidates, count);
        scratch_close(&search.lab.scratch);
    }
    gather(&search, allocator);
    free(candidates);
    free(search.reaches_memory);
}
