// A sparse memory that can be put back as it was. A zeroed one is all zeros; its owner calls
// sparse_free.
#pragma once

#include "base/map.h"
#include "base/vec.h"

struct sparse_memory {
    struct map page_by_number;
    VEC(struct sparse_page *) pages;
    VEC(struct sparse_page *) saved; // earlier states of pages, oldest first
    uint32_t epoch;                  // a page is saved at its first write in each
    bool full;                       // a write was dropped, as it needed one page too many
};

void sparse_read(const struct sparse_memory *memory, uint64_t address, void *bytes, size_t size);
void sparse_write(struct sparse_memory *memory, uint64_t address, const void *bytes, size_t size);
void sparse_fill(struct sparse_memory *memory, uint64_t address, uint8_t byte, uint64_t size);

// Little-endian numbers of up to 8 bytes.
uint64_t sparse_load(const struct sparse_memory *memory, uint64_t address, size_t size);
void sparse_store(struct sparse_memory *memory, uint64_t address, uint64_t value, size_t size);

// Names the present state. Marks nest, and one may be returned to many times.
size_t sparse_mark(struct sparse_memory *memory);
void sparse_return(struct sparse_memory *memory, size_t mark);

void sparse_free(struct sparse_memory *memory);
