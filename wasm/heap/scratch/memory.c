// A sparse memory that can be put back as it was.
#include "wasm/heap/scratch/memory.h"

#include "base/cursor.h"

enum { PAGE_SIZE = 2048, MOST_PAGES = 1 << 16 };

struct sparse_page {
    uint32_t index; // in `pages`
    uint32_t epoch;
    uint8_t bytes[PAGE_SIZE];
};

static struct sparse_page *find_page(const struct sparse_memory *memory, uint64_t address)
{
    uint32_t index = map_get(&memory->page_by_number, address / PAGE_SIZE);
    return index == NO_INDEX ? NULL : memory->pages.items[index];
}

static uint8_t *writable(struct sparse_memory *memory, uint64_t address)
{
    struct sparse_page *page = find_page(memory, address);
    if (!page || page->epoch != memory->epoch)
        memory->full |= memory->pages.count + memory->saved.count >= MOST_PAGES;
    if (memory->full)
        return NULL;
    if (!page) {
        page = memory_new(1, sizeof *page);
        page->index = (uint32_t)memory->pages.count;
        map_set(&memory->page_by_number, address / PAGE_SIZE, page->index);
        vec_push(&memory->pages, page);
    }
    if (page->epoch != memory->epoch) {
        vec_push(&memory->saved, (struct sparse_page *)memory_copy(page, sizeof *page));
        page->epoch = memory->epoch;
    }
    return page->bytes + address % PAGE_SIZE;
}

static size_t within_page(uint64_t address, uint64_t size)
{
    return (size_t)MIN_OF(size, PAGE_SIZE - address % PAGE_SIZE);
}

void sparse_read(const struct sparse_memory *memory, uint64_t address, void *bytes, size_t size)
{
    for (size_t done = 0, part = 0; done < size; done += part, address += part) {
        part = within_page(address, size - done);
        const struct sparse_page *page = find_page(memory, address);
        if (page)
            memcpy((uint8_t *)bytes + done, page->bytes + address % PAGE_SIZE, part);
        else
            memset((uint8_t *)bytes + done, 0, part);
    }
}

void sparse_write(struct sparse_memory *memory, uint64_t address, const void *bytes, size_t size)
{
    for (size_t done = 0, part = 0; done < size; done += part, address += part) {
        part = within_page(address, size - done);
        uint8_t *place = writable(memory, address);
        if (place)
            memcpy(place, (const uint8_t *)bytes + done, part);
    }
}

void sparse_fill(struct sparse_memory *memory, uint64_t address, uint8_t byte, uint64_t size)
{
    for (size_t part = 0; size > 0; size -= part, address += part) {
        part = within_page(address, size);
        uint8_t *place = byte || find_page(memory, address) ? writable(memory, address) : NULL;
        if (place)
            memset(place, byte, part);
    }
}

uint64_t sparse_load(const struct sparse_memory *memory, uint64_t address, size_t size)
{
    uint8_t bytes[8] = {0};
    sparse_read(memory, address, bytes, size);
    struct cursor cursor = cursor_of((struct bytes){bytes, sizeof bytes});
    return cursor_fixed(&cursor, sizeof bytes);
}

void sparse_store(struct sparse_memory *memory, uint64_t address, uint64_t value, size_t size)
{
    uint8_t bytes[8];
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)(value >> (8 * i));
    sparse_write(memory, address, bytes, size);
}

size_t sparse_mark(struct sparse_memory *memory)
{
    memory->epoch++;
    return memory->saved.count;
}

void sparse_return(struct sparse_memory *memory, size_t mark)
{
    while (memory->saved.count > mark) {
        struct sparse_page *earlier = vec_pop(&memory->saved);
        free(memory->pages.items[earlier->index]);
        memory->pages.items[earlier->index] = earlier;
    }
    memory->epoch++;
    memory->full = false;
}

void sparse_free(struct sparse_memory *memory)
{
    sparse_return(memory, 0);
    for (size_t i = 0; i < memory->pages.count; i++)
        free(memory->pages.items[i]);
    vec_free(&memory->pages);
    vec_free(&memory->saved);
    map_free(&memory->page_by_number);
}
