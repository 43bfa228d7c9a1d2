// Reads a pclntab as runtime/symtab.go and symtabinl.go do.
#include "symbols/wasm/go.h"

#include <ctype.h>

#include "base/buffer.h"
#include "base/map.h"
#include "wasm/code.h"
#include "wasm/heap/runtimes/pclntab.h"
#include "wasm/heap/toolchain.h"

enum { WORD = 8, MOST_INLINED = 64 };

// The fields of a `_func`. Its tables by PC follow it, and then its other data.
enum { FILE_TABLE = 20, LINE_TABLE = 24, TABLE_COUNT = 28, FIRST_FILE = 32 };
enum { TABLE_OF_INLINING = 2, DATA_OF_INLINING = 3 };

struct layout {
    uint32_t description_bytes; // the last of which counts its data
    uint32_t data_word;         // of `gofunc` in the moduledata
    uint32_t call_bytes;        // of an inlinedCall, whose fields follow
    uint32_t call_name;
    uint32_t call_place;
};

static const struct layout BEFORE_1_20 = {40, 38, 20, 12, 16};
static const struct layout SINCE_1_20 = {44, 40, 16, 4, 8};

// Under -trimpath, only these tell the standard library from a module with no dot in its path.
static const char STANDARD_FOLDERS[] =
    " archive bufio bytes cmp compress container context crypto database debug embed encoding "
    "errors expvar flag fmt go hash html image index internal io iter log maps math mime net os "
    "path plugin reflect regexp runtime slices sort strconv strings structs sync syscall testing "
    "text time unicode unique vendor weak ";

struct go_symbols {
    struct wasm_module module;
    struct pclntab table;
    const struct layout *layout;
    struct map entry_by_function;
    uint32_t data;     // the address from which the data of functions is counted, or 0
    struct bytes root; // the folder of the standard library; empty under -trimpath
};

static uint32_t word_at(const struct go_symbols *symbols, uint64_t address)
{
    return image_word(&symbols->table.image, address);
}

// The value that the table named at `field` gives a place, or -1. It is a run of pairs: a change of
// the value, zigzag-coded, and the number of places that then have it.
static int32_t value_at(const struct go_symbols *symbols, uint64_t field, uint32_t place)
{
    uint32_t offset = word_at(symbols, field);
    struct cursor pairs = image_at(&symbols->table.image, symbols->table.by_pc + offset);
    uint32_t value = UINT32_MAX;
    uint64_t end = 0;
    for (bool is_first = true; offset != 0; is_first = false) {
        uint32_t change = cursor_uleb32(&pairs);
        end += cursor_uleb32(&pairs);
        if (pairs.failed || (change == 0 && !is_first))
            break;
        value += change & 1 ? ~(change >> 1) : change >> 1;
        if (place < end)
            return (int32_t)value;
    }
    return -1;
}

static struct bytes file_at(const struct go_symbols *symbols, uint64_t description, uint32_t place)
{
    const struct pclntab *table = &symbols->table;
    int32_t file = value_at(symbols, description + FILE_TABLE, place);
    if (file < 0)
        return bytes_of("");
    uint64_t number = (uint64_t)word_at(symbols, description + FIRST_FILE) + (uint32_t)file;
    return pclntab_text(table, table->files + word_at(symbols, table->units + 4 * number));
}

// The moduledata starts with the addresses of the header and of the names.
static uint32_t find_data(const struct go_symbols *symbols)
{
    const struct pclntab *table = &symbols->table;
    uint8_t start[2 * WORD] = {0};
    for (unsigned i = 0; i < 4; i++) {
        start[i] = (uint8_t)(table->header >> 8 * i);
        start[WORD + i] = (uint8_t)(table->names >> 8 * i);
    }
    uint32_t at = image_find(&table->image, 0, (struct bytes){start, sizeof start});
    return at == NO_INDEX ? 0 : word_at(symbols, at + (uint64_t)WORD * symbols->layout->data_word);
}

static void find_root(struct go_symbols *symbols, uint32_t number)
{
    struct bytes path = file_at(symbols, pclntab_description(&symbols->table, number), 0);
    size_t tail = strlen("runtime/proc.go");
    symbols->root = (struct bytes){path.data, path.size > tail ? path.size - tail : 0};
}

struct go_symbols *go_symbols_read(const struct wasm_module *module)
{
    if (toolchain_of(module) != TOOLCHAIN_GO)
        return NULL;
    struct go_symbols *symbols = memory_new(1, sizeof *symbols);
    struct pclntab *table = &symbols->table;
    symbols->module = *module;
    if (!pclntab_read(table, &symbols->module)) {
        free(symbols);
        return NULL;
    }
    symbols->layout = table->is_before_1_20 ? &BEFORE_1_20 : &SINCE_1_20;
    symbols->data = find_data(symbols);
    for (uint32_t number = 0; number < table->count; number++) {
        uint32_t function = function_in_slot(module, pclntab_slot(table, number));
        if (function >= module->imported[WASM_FUNCTION] && function < module->functions.count)
            map_set(&symbols->entry_by_function, function, number);
        if (bytes_are(pclntab_name(table, number), "runtime.main"))
            find_root(symbols, number);
    }
    return symbols;
}

void go_symbols_free(struct go_symbols *symbols)
{
    if (!symbols)
        return;
    map_free(&symbols->entry_by_function);
    pclntab_free(&symbols->table);
    free(symbols);
}

// Just before a call, the code stores its return address, which is the place after the call's.
static uint32_t place_of(const struct go_symbols *symbols, const struct frame *frame, uint32_t slot)
{
    uint32_t after = 0;
    struct wasm_code code = wasm_code_of(&symbols->module, frame->index);
    for (struct wasm_instruction instruction; wasm_next(&code, &instruction);) {
        if (wasm_offset(&symbols->module, instruction.bytes.data) >= frame->offset)
            break;
        if (instruction.opcode == OP_I64_CONST && (uint64_t)instruction.value >> PLACE_BITS == slot)
            after = (uint16_t)instruction.value;
    }
    return after ? after - 1 : 0;
}

// The address of the inlinedCall that a place is in, or 0.
static uint64_t inlined_at(const struct go_symbols *symbols, uint64_t description, uint32_t place)
{
    uint64_t tables = description + symbols->layout->description_bytes;
    uint64_t table_count = word_at(symbols, description + TABLE_COUNT);
    uint32_t data_count = word_at(symbols, tables - 4) >> 24;
    if (!symbols->data || table_count <= TABLE_OF_INLINING || data_count <= DATA_OF_INLINING)
        return 0;
    int32_t index = value_at(symbols, tables + (uint64_t)4 * TABLE_OF_INLINING, place);
    uint32_t calls = word_at(symbols, tables + 4 * (table_count + DATA_OF_INLINING));
    if (index < 0 || calls == UINT32_MAX)
        return 0;
    return (uint64_t)symbols->data + calls + (uint64_t)index * symbols->layout->call_bytes;
}

// Empty unless a name starts there, as may be if a later release has moved `gofunc`.
static struct bytes inlined_name(const struct go_symbols *symbols, uint64_t call)
{
    const struct pclntab *table = &symbols->table;
    uint64_t name = table->names + word_at(symbols, call + symbols->layout->call_name);
    bool is_name =
        call && name > table->names && name < table->units && !pclntab_text(table, name - 1).size;
    return is_name ? pclntab_text(table, name) : bytes_of("");
}

static bool is_in_standard_folder(const char *path)
{
    char *folder = string_format(" %.*s ", (int)strcspn(path, "/"), path);
    bool found = strstr(STANDARD_FOLDERS, folder);
    free(folder);
    return found;
}

// A module that the app depends on lies in a folder such as "yaml@v3.0.1".
static bool is_library(const struct go_symbols *symbols, const struct frame *frame)
{
    const char *version = strstr(frame->url, "@v");
    if (!frame->line || *frame->url == '<' || (version && isdigit((unsigned char)version[2])))
        return true;
    if (symbols->root.size)
        return strncmp(frame->url, (const char *)symbols->root.data, symbols->root.size) == 0;
    return is_in_standard_folder(frame->url) && !string_starts_with(frame->function, "main.");
}

struct stack go_symbols_find(const struct go_symbols *symbols, const struct frame *frame,
                             struct arena *arena)
{
    const struct pclntab *table = &symbols->table;
    uint32_t number = map_get(&symbols->entry_by_function, frame->index);
    if (number == NO_INDEX)
        return (struct stack){0};
    uint64_t description = pclntab_description(table, number);
    uint32_t place = place_of(symbols, frame, pclntab_slot(table, number));
    struct frame frames[MOST_INLINED];
    size_t count = 0;
    for (bool is_inlined = true; is_inlined; count++) {
        uint64_t call = inlined_at(symbols, description, place);
        struct bytes name = inlined_name(symbols, call);
        int32_t line = value_at(symbols, description + LINE_TABLE, place);
        is_inlined = name.size && count + 1 < MOST_INLINED;
        frames[count] = (struct frame){
            .function = arena_text(arena, is_inlined ? name : pclntab_name(table, number)),
            .url = arena_text(arena, file_at(symbols, description, place)),
            .line = (uint32_t)MAX_OF(line, 0),
        };
        frames[count].library = is_library(symbols, &frames[count]);
        place = word_at(symbols, call + symbols->layout->call_place);
    }
    return (struct stack){arena_copy(arena, frames, count, sizeof *frames), count};
}
