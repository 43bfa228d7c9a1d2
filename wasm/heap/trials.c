// Experiments in a scratch instance that tell whether a function behaves as part of an allocator.
#include "wasm/heap/trials.h"

enum {
    ELEMENTS = 5, // asked of calloc; every size here is a multiple
    SMALL_ALIGNMENT = 8,
    LARGE_ALIGNMENT = 256,
    RESULT_ADDRESS = 512, // below any module's data
    FILLER = 0xa5,        // read as a pointer, it lies outside the memory
    REUSE_TRIES = 24,
};

struct block {
    uint64_t address;
    uint64_t size;
};

static unsigned word_size(const struct lab *lab)
{
    return pointer_type(lab->scratch.module) == WASM_I64 ? 8 : 4;
}

static uint64_t alignment_of(const struct guess *guess)
{
    return guess->role == ROLE_MEMALIGN ? LARGE_ALIGNMENT : SMALL_ALIGNMENT;
}

static uint64_t argument_for(const struct guess *guess, size_t at, struct request request)
{
    switch (guess->parameters[at]) {
    case PARAMETER_SIZE:
        return strchr(guess->parameters, PARAMETER_COUNT) ? request.size / ELEMENTS : request.size;
    case PARAMETER_COUNT:
        return ELEMENTS;
    case PARAMETER_POINTER:
        return request.pointer;
    case PARAMETER_OLD_SIZE:
        return request.old_size;
    case PARAMETER_ALIGNMENT:
        return request.alignment;
    case PARAMETER_RESULT:
        return RESULT_ADDRESS;
    default:
        return guess->others[at];
    }
}

static bool call(struct lab *lab, const struct guess *guess, struct request request,
                 uint64_t *result)
{
    struct scratch_call made = {guess->function};
    for (size_t at = 0; guess->parameters[at]; at++)
        made.arguments[at] = argument_for(guess, at, request);
    bool returned = scratch_call(&lab->scratch, &made, lab->fuel);
    *result = made.result;
    if (strchr(guess->parameters, PARAMETER_RESULT))
        *result =
            made.result ? 0 : sparse_load(&lab->scratch.memory, RESULT_ADDRESS, word_size(lab));
    return returned;
}

// The address is 0 unless the call gave a plausible one.
static struct block obtain(struct lab *lab, const struct guess *guess, struct request request)
{
    uint64_t address = 0;
    uint64_t limit = 0;
    if (call(lab, guess, request, &address))
        limit = scratch_memory_size(&lab->scratch);
    uint64_t alignment = guess->role == ROLE_MEMALIGN ? request.alignment : 4;
    bool plausible = address < limit && request.size <= limit - address && address % alignment == 0;
    return (struct block){plausible ? address : 0, request.size};
}

static struct block allocate(struct lab *lab, const struct guess *malloc, uint64_t size)
{
    return obtain(lab, malloc, (struct request){.size = size, .alignment = alignment_of(malloc)});
}

static struct block allocate_filled(struct lab *lab, const struct guess *malloc, uint64_t size)
{
    struct block block = allocate(lab, malloc, size);
    if (block.address)
        sparse_fill(&lab->scratch.memory, block.address, FILLER, size);
    return block;
}

static bool release(struct lab *lab, const struct guess *free, struct block block)
{
    uint64_t ignored = 0;
    return call(lab, free, (struct request){block.address, block.size, SMALL_ALIGNMENT}, &ignored);
}

static struct block resize(struct lab *lab, const struct guess *realloc, struct block block,
                           uint64_t size)
{
    return obtain(lab, realloc, (struct request){block.address, size, SMALL_ALIGNMENT, block.size});
}

static bool overlap(struct block a, struct block b)
{
    return a.address < b.address + b.size && b.address < a.address + a.size;
}

static bool is_intact(const struct lab *lab, struct block block)
{
    const struct sparse_memory *memory = &lab->scratch.memory;
    return sparse_load(memory, block.address, 1) == FILLER &&
           sparse_load(memory, block.address + block.size - 1, 1) == FILLER;
}

static bool allocates(struct lab *lab, const struct guess *malloc)
{
    static const uint32_t sizes[] = {600, 600, 600, 600, 25, 3000, 70000, 25, 3000, 70000, 600};
    struct block blocks[LENGTH_OF(sizes)];
    bool tight = false;
    for (size_t i = 0; i < LENGTH_OF(sizes); i++) {
        blocks[i] = allocate(lab, malloc, sizes[i]);
        if (!blocks[i].address)
            return false;
        for (size_t k = 0; k < i; k++) {
            if (overlap(blocks[i], blocks[k]))
                return false;
            uint64_t room = sizes[0] * 3 / 2 + alignment_of(malloc);
            tight |= sizes[i] == sizes[0] && overlap((struct block){blocks[i].address, room},
                                                     (struct block){blocks[k].address, room});
        }
    }
    return tight;
}

bool trial_allocates(struct lab *lab, const struct guess *malloc)
{
    size_t mark = sparse_mark(&lab->scratch.memory);
    bool passed = allocates(lab, malloc);
    // An sbrk gives the end of the heap for 0, and the same again for the next request.
    uint64_t empty = passed ? allocate(lab, malloc, 0).address : 0;
    passed = passed && (!empty || allocate(lab, malloc, 25).address != empty);
    sparse_return(&lab->scratch.memory, mark);
    return passed;
}

// Some allocators round a request up, and some first use what they have set aside.
static bool is_reused(struct lab *lab, const struct guess *malloc, const struct block row[3])
{
    for (unsigned tries = 0; tries < REUSE_TRIES; tries++) {
        uint64_t size = tries < REUSE_TRIES - 4 ? row[1].size : row[1].size / 5;
        struct block block = allocate(lab, malloc, size);
        if (!block.address || overlap(block, row[0]) || overlap(block, row[2]))
            return false;
        if (overlap(block, row[1]))
            return is_intact(lab, row[0]) && is_intact(lab, row[2]);
    }
    return false;
}

static bool allocate_row(struct lab *lab, const struct guess *malloc, uint64_t size,
                         struct block row[3])
{
    for (size_t i = 0; i < 3; i++) {
        row[i] = allocate_filled(lab, malloc, size);
        if (!row[i].address)
            return false;
    }
    return true;
}

bool trial_frees(struct lab *lab, const struct guess *malloc, const struct guess *free)
{
    static const uint32_t sizes[] = {1000, 2500};
    bool passed = true;
    size_t mark = sparse_mark(&lab->scratch.memory);
    for (size_t i = 0; passed && i < LENGTH_OF(sizes); i++) {
        struct block row[3];
        passed = allocate_row(lab, malloc, sizes[i], row) && release(lab, free, row[1]) &&
                 is_reused(lab, malloc, row);
        sparse_return(&lab->scratch.memory, mark);
    }
    return passed;
}

static bool reallocates(struct lab *lab, const struct guess *malloc, const struct guess *realloc,
                        bool may_always_move)
{
    struct block row[3];
    if (!allocate_row(lab, malloc, 1000, row))
        return false;
    struct block moved = resize(lab, realloc, row[1], 9000);
    return moved.address && !overlap(moved, row[0]) && !overlap(moved, row[2]) &&
           is_intact(lab, (struct block){moved.address, row[1].size}) &&
           is_reused(lab, malloc, row) &&
           (may_always_move || resize(lab, realloc, moved, 8500).address == moved.address);
}

bool trial_reallocates(struct lab *lab, const struct guess *malloc, const struct guess *realloc,
                       bool may_always_move)
{
    size_t mark = sparse_mark(&lab->scratch.memory);
    bool passed = reallocates(lab, malloc, realloc, may_always_move);
    sparse_return(&lab->scratch.memory, mark);
    return passed;
}

struct request trial_witness(struct lab *lab, const struct guess *malloc,
                             const struct guess *subject, enum witness witness)
{
    struct request request = {.size = witness == WITNESS_SMALL ? 45 : 725,
                              .alignment = alignment_of(subject)};
    size_t mark = sparse_mark(&lab->scratch.memory);
    bool takes_block = subject->role == ROLE_FREE || subject->role == ROLE_REALLOC;
    struct block block = {0};
    for (unsigned i = 0; witness != WITNESS_FIRST && i < 2; i++)
        block = allocate_filled(lab, takes_block ? malloc : subject, request.size);
    if (subject->role == ROLE_FREE)
        release(lab, subject, block);
    else if (subject->role == ROLE_REALLOC)
        block = resize(lab, subject, block, request.size *= 4);
    else
        block = allocate(lab, subject, request.size);
    request.pointer = block.address;
    sparse_return(&lab->scratch.memory, mark);
    return request;
}

enum allocator_kind trial_kind(struct lab *lab, const struct guess *malloc)
{
    struct sparse_memory *memory = &lab->scratch.memory;
    size_t mark = sparse_mark(memory);
    uint64_t word = word_size(lab);
    bool dlmalloc = true;
    bool emmalloc = true;
    bool wee_alloc = true;
    for (uint64_t size = 125; size < 100000; size *= 9) {
        uint64_t header = allocate(lab, malloc, size).address - word;
        uint64_t head = sparse_load(memory, header, word);
        bool holds_size = head >= size + word && head < size + 16 * word;
        uint64_t next_head = sparse_load(memory, header + (head & ~UINT64_C(7)), word);
        dlmalloc &= holds_size && (head & 6) == 2 && (next_head & 1);
        emmalloc &= holds_size && sparse_load(memory, header + head - word, word) == head;
        // Two words before a block, it has the address of the next, and a bit for "in use".
        uint64_t next = sparse_load(memory, header - word, word);
        wee_alloc &= next % 2 == 1 && next > header + size && next < header + size + 16 * word;
    }
    sparse_return(memory, mark);
    return dlmalloc    ? KIND_DLMALLOC
           : emmalloc  ? KIND_EMMALLOC
           : wee_alloc ? KIND_WEE_ALLOC
                       : KIND_OTHER;
}

void trial_warm_up(struct lab *lab, const struct guess *malloc)
{
    allocate(lab, malloc, 25);
}
