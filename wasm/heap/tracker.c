// The list of live blocks. It is built as a Wasm module of its own, whose exports a rewritten
// allocator imports, so a malloc never leaves Wasm.
//
// An entry's place follows from its block's address. Threads therefore need no lock: a block is
// listed after the allocator hands it out and struck before the allocator gets it back. They share
// this module's memory, so nothing here may use the C stack or static variables.
#include <stdint.h>

#ifndef INITIAL_MEMORY
#define INITIAL_MEMORY SIZE_MAX // the build gives it; a linter does not
#endif

#define EXPORT(name) __attribute__((export_name(#name))) name

enum {
    PAGE_BITS = 16,
    GRANULE_BITS = 3, // no two blocks start within one granule
    GRANULES = 1 << (PAGE_BITS - GRANULE_BITS),
    PAGES = 1 << 18, // engines allow 16 GiB

    CALL_PATH_BITS = 18,
    CALL_PATHS = 1 << CALL_PATH_BITS,
    PROBES = 8,
    LAST_ROUND = (1 << (31 - CALL_PATH_BITS)) - 1,
    SAMPLES = 1 << 19,
    THREADS = 1024, // that may pass the check on the number of samples at once
    LARGEST_SIZE = (1 << (32 - GRANULE_BITS)) - 1,

    // A stack costs tens of microseconds, so there are only so many between censuses.
    SAMPLES_A_CENSUS = 60000,
    NEW_CALL_PATH_SAMPLES_A_CENSUS = 1000,

    // A call path may make thousands of blocks a round, of which a few stay. A loop repeats itself,
    // so those have about the same places in the order of each round, and sampling is aimed there.
    PLACE_BITS = 17,
    AIM_BITS = 18,
    PLACES_AN_AIM = 4,
    UNAIMED_PLACES = 256, // the first of a round are always sampled

    // An aligned block lies no further into the larger one that it was cut from than its alignment.
    LEAST_REACH = 4096,
    LARGEST_ALIGNMENT = 1 << 24,
};

// The limits that have been reached, as `Cap` in agent/heap/tracker.ts.
enum { CAP_SAMPLES = 1, CAP_SAMPLES_A_CENSUS = 2, CAP_SIZE = 4, CAP_ROUNDS = 8 };

// A site is a round and a call path, or else this bit and the number of a sample.
static const uint32_t SAMPLED = UINT32_C(1) << 31;

struct entry {
    uint32_t extent; // the size above the address's low bits; 0 where no block starts
    uint32_t site;
};

struct call_path {
    uint32_t hash;
    int32_t quota;       // of samples, until the next census
    uint32_t count : 23; // of its blocks in `round`
    uint32_t round : 8;
    uint32_t is_aimed : 1;
};

// Of a recent block. A later one may take its slot.
struct place {
    uint32_t address;
    uint32_t in_round;
};

struct state {
    uint32_t layout;
    uint32_t round;
    int32_t samples_left;
    int32_t new_call_path_samples_left;
    uint32_t sample_count;
    uint32_t unknown_frees;
    uint32_t unlisted_blocks;
    uint32_t caps;
    struct entry *pages[PAGES];
    struct call_path call_paths[CALL_PATHS];
    uint32_t site_of_sample[SAMPLES + THREADS];
    struct place places[1 << PLACE_BITS];
    uint8_t aims[1 << AIM_BITS];
};

// At a fixed address, since the linker would clear a variable each time that a thread starts.
static struct state *const state = (struct state *)(1 << PAGE_BITS); // NOLINT(*-int-to-ptr)
_Static_assert(sizeof *state + (1 << PAGE_BITS) <= INITIAL_MEMORY, "the state must fit");

static struct entry *entry_at(uint64_t address)
{
    if (address >> PAGE_BITS >= PAGES)
        return 0;
    struct entry *page = state->pages[address >> PAGE_BITS];
    return page ? page + ((uint32_t)address >> GRANULE_BITS) % GRANULES : 0;
}

__attribute__((noinline)) static struct entry *new_entry_at(uint64_t address)
{
    if (address >> PAGE_BITS >= PAGES)
        return 0;
    uintptr_t number = __builtin_wasm_memory_grow(0, 1);
    if (number == UINTPTR_MAX)
        return 0;
    struct entry *page = (struct entry *)(number << PAGE_BITS); // NOLINT(performance-no-int-to-ptr)
    (void)__sync_bool_compare_and_swap(&state->pages[address >> PAGE_BITS], 0, page);
    return entry_at(address);
}

// Where the table is crowded, call paths share a number, and their stacks tell them apart.
static uint32_t call_path_number(uint32_t hash)
{
    hash = hash ? hash : 1;
    uint32_t home = (hash * UINT32_C(0x9e3779b1)) >> (32 - CALL_PATH_BITS);
    for (uint32_t probe = 0; probe < PROBES; probe++) {
        uint32_t number = (home + probe) % CALL_PATHS;
        struct call_path *call_path = &state->call_paths[number];
        if (call_path->hash == hash)
            return number;
        if (call_path->hash == 0) {
            call_path->hash = hash;
            call_path->quota = state->new_call_path_samples_left > 0;
            state->new_call_path_samples_left -= call_path->quota;
            return number;
        }
    }
    return home;
}

static uint32_t take_sample(struct call_path *call_path, uint32_t site)
{
    call_path->quota--;
    if (state->samples_left <= 0 || state->sample_count >= SAMPLES) {
        state->caps |= state->samples_left > 0 ? CAP_SAMPLES
                       : state->round          ? CAP_SAMPLES_A_CENSUS
                                               : 0;
        return 0;
    }
    state->samples_left--;
    uint32_t sample = __atomic_add_fetch(&state->sample_count, 1, __ATOMIC_RELAXED);
    state->site_of_sample[sample] = site;
    return sample;
}

static struct place *place_of(uint64_t address)
{
    return &state->places[(address >> GRANULE_BITS) % (1 << PLACE_BITS)];
}

static uint8_t *aim_of(uint32_t call_path, uint32_t place)
{
    return &state->aims[(call_path * UINT32_C(0x9e3779b1) + place / PLACES_AN_AIM) %
                        (1 << AIM_BITS)];
}

static uint32_t count_block(struct call_path *call_path, uint64_t address)
{
    uint32_t place = call_path->round == (uint8_t)state->round ? call_path->count + 1 : 1;
    call_path->round = (uint8_t)state->round;
    call_path->count = place;
    *place_of(address) = (struct place){(uint32_t)address, place};
    return place;
}

// Gives the number of a sample if the caller is to take a stack for this block, or else 0.
uint32_t EXPORT(allocated)(uint64_t address, uint64_t size, uint32_t hash)
{
    if (address == 0)
        return 0;
    struct entry *entry = entry_at(address);
    if (!entry && !(entry = new_entry_at(address))) {
        state->unlisted_blocks++;
        return 0;
    }
    uint32_t number = call_path_number(hash);
    uint32_t site = state->round << CALL_PATH_BITS | number;
    struct call_path *call_path = &state->call_paths[number];
    uint32_t place = count_block(call_path, address);
    uint32_t sample = 0;
    if (call_path->quota > 0 &&
        (!call_path->is_aimed || place <= UNAIMED_PLACES || *aim_of(number, place)))
        sample = take_sample(call_path, site);
    if (size > LARGEST_SIZE)
        state->caps |= CAP_SIZE;
    uint32_t bytes = size > LARGEST_SIZE ? LARGEST_SIZE : size ? (uint32_t)size : 1;
    entry->site = sample ? SAMPLED | sample : site;
    entry->extent = bytes << GRANULE_BITS | (uint32_t)address % (1 << GRANULE_BITS);
    return sample;
}

// A memalign that was inlined into its caller shows as a malloc, and later a free inside the block.
__attribute__((noinline)) static void freed_inside(uint64_t address)
{
    uint64_t alignment = address & -address;
    uint64_t reach = LEAST_REACH + (alignment < LARGEST_ALIGNMENT ? alignment : LARGEST_ALIGNMENT);
    for (uint32_t back = 8; back <= reach && back < address; back += 8) {
        struct entry *entry = entry_at(address - back);
        if (!entry || !entry->extent)
            continue;
        if (entry->extent >> GRANULE_BITS <= back)
            break;
        entry->extent = 0;
        return;
    }
    __atomic_add_fetch(&state->unknown_frees, 1, __ATOMIC_RELAXED);
}

void EXPORT(freeing)(uint64_t address)
{
    struct entry *entry = entry_at(address);
    if (entry && entry->extent)
        entry->extent = 0;
    else if (address)
        freed_inside(address);
}

// The rest is for the agent, which gives addresses as doubles.

// What the thread that instantiates the allocator knows, for the thread that measures.
void EXPORT(set_layout)(uint32_t layout)
{
    state->layout = layout;
}

uint32_t EXPORT(layout)(void)
{
    return state->layout;
}

void EXPORT(begin_round)(uint32_t round)
{
    state->round = round < LAST_ROUND ? round : LAST_ROUND;
    state->caps |= round > LAST_ROUND ? CAP_ROUNDS : 0;
}

// After a census: no call path is watched, and there may be as many samples again.
void EXPORT(renew_samples)(void)
{
    for (uint32_t number = 0; number < CALL_PATHS; number++) {
        if (state->call_paths[number].quota)
            state->call_paths[number].quota = 0;
    }
    state->samples_left = SAMPLES_A_CENSUS;
    state->new_call_path_samples_left = NEW_CALL_PATH_SAMPLES_A_CENSUS;
}

// Has the first `quota` blocks that the call path makes until the next census sampled; with
// `is_aimed`, of those at the places that were aimed at.
void EXPORT(watch)(uint32_t call_path, int32_t quota, uint32_t is_aimed)
{
    state->call_paths[call_path % CALL_PATHS].quota = quota;
    state->call_paths[call_path % CALL_PATHS].is_aimed = is_aimed;
}

int32_t EXPORT(quota_left)(uint32_t call_path)
{
    return state->call_paths[call_path % CALL_PATHS].quota;
}

// Aims at the place of a live block, and beside it. Gives 0 if that is no longer known.
uint32_t EXPORT(aim_at)(uint32_t call_path, double address)
{
    const struct place *place = place_of((uint64_t)address);
    if (place->address != (uint32_t)(uint64_t)address)
        return 0;
    for (int step = -1; step <= 1; step++)
        *aim_of(call_path, place->in_round + step * PLACES_AN_AIM) = 1;
    return 1;
}

// Has the block at `from` be the one of `size` bytes at `to`, unless that is listed already.
void EXPORT(move_block)(double from, double to, uint32_t size)
{
    struct entry *old = entry_at((uint64_t)from);
    struct entry *entry = entry_at((uint64_t)to);
    if ((!entry && !(entry = new_entry_at((uint64_t)to))) || entry->extent)
        return;
    entry->site = old->site;
    entry->extent = size << GRANULE_BITS;
    old->extent = 0;
}

// The first block after the one at `previous`, or 0.
double EXPORT(next_block)(double previous)
{
    uint64_t granule = ((uint64_t)previous >> GRANULE_BITS) + 1;
    uint32_t first = granule % GRANULES;
    for (uint32_t number = granule / GRANULES; number < PAGES; number++, first = 0) {
        const struct entry *page = state->pages[number];
        for (uint32_t at = first; page && at < GRANULES; at++) {
            uint32_t extent = page[at].extent;
            if (extent)
                return (double)((uint64_t)number << PAGE_BITS | at << GRANULE_BITS |
                                extent % (1 << GRANULE_BITS));
        }
    }
    return 0;
}

// 0 if no block starts there.
uint32_t EXPORT(size_of)(double address)
{
    const struct entry *entry = entry_at((uint64_t)address);
    return entry ? entry->extent >> GRANULE_BITS : 0;
}

// These three take an address that next_block gave.

uint32_t EXPORT(sample_of)(double address)
{
    uint32_t site = entry_at((uint64_t)address)->site;
    return site & SAMPLED ? site & ~SAMPLED : 0;
}

static uint32_t site_of(double address)
{
    uint32_t site = entry_at((uint64_t)address)->site;
    return site & SAMPLED ? state->site_of_sample[site & ~SAMPLED] : site;
}

uint32_t EXPORT(call_path_of)(double address)
{
    return site_of(address) % CALL_PATHS;
}

uint32_t EXPORT(round_of)(double address)
{
    return site_of(address) >> CALL_PATH_BITS;
}

uint32_t EXPORT(unknown_frees)(void)
{
    return state->unknown_frees;
}

// The blocks for which there was no room.
uint32_t EXPORT(unlisted_blocks)(void)
{
    return state->unlisted_blocks;
}

uint32_t EXPORT(caps)(void)
{
    return state->caps;
}
