// Looks addresses up through libdw.
//
// The calls that follow a skeleton unit to its .dwo file are avoided, since a page names that file.
#include "symbols/wasm/dwarf.h"

#include <dwarf.h>
#include <elfutils/libdw.h>

#include "symbols/library.h"
#include "symbols/wasm/demangle.h"
#include "symbols/wasm/elf_image.h"
#include "symbols/wasm/variables.h"

enum { MAX_NESTING = 128 };

// The linker leaves this address, or 0, on code that it dropped.
#define TOMBSTONE UINT32_C(0xfffffffe)

struct function_start {
    Dwarf_Addr address;
    Dwarf_Off entry;
};

struct debug_info {
    struct buffer image;
    Elf *elf;
    Dwarf *dwarf;
    VEC(Dwarf_Off) units;
    // dwarf_getscopes does not look into namespaces, where Rust and C++ keep their functions.
    VEC(struct function_start) functions;
    Dwarf_Off last_indexed;
    struct variables variables; // listed when first asked for
};

// Calls that are inlined into each other, after the function that they are in.
struct scopes {
    Dwarf_Die all[MAX_INLINED_CALLS + 1];
    size_t count;
};

struct inline_search {
    Dwarf_Addr address;
    Dwarf_Addr end; // of the function
    Dwarf_Off last_seen;
    struct scopes path;
    struct scopes best;
    Dwarf_Addr best_size;
};

static void index_functions(struct debug_info *info, Dwarf_Die *parent, unsigned depth)
{
    Dwarf_Die entry;
    if (depth == MAX_NESTING || dwarf_child(parent, &entry) != 0)
        return;
    do {
        // Forged sibling links could lead through the same entries again and again.
        if (dwarf_dieoffset(&entry) <= info->last_indexed)
            return;
        info->last_indexed = dwarf_dieoffset(&entry);
        Dwarf_Addr address;
        if (dwarf_tag(&entry) != DW_TAG_subprogram)
            index_functions(info, &entry, depth + 1);
        else if (dwarf_lowpc(&entry, &address) == 0 && address > 0 && address < TOMBSTONE)
            vec_push(&info->functions, (struct function_start){address, dwarf_dieoffset(&entry)});
    } while (dwarf_siblingof(&entry, &entry) == 0);
}

static int compare_starts(const void *a, const void *b)
{
    Dwarf_Addr left = ((const struct function_start *)a)->address;
    Dwarf_Addr right = ((const struct function_start *)b)->address;
    return (left > right) - (left < right);
}

static void index_units(struct debug_info *info)
{
    size_t header_size;
    for (Dwarf_Off at = 0, next;
         dwarf_nextcu(info->dwarf, at, &next, &header_size, NULL, NULL, NULL) == 0; at = next) {
        Dwarf_Die unit;
        if (!dwarf_offdie(info->dwarf, at + header_size, &unit))
            break;
        vec_push(&info->units, at + header_size);
        index_functions(info, &unit, 0);
    }
    vec_sort(&info->functions, compare_starts);
}

struct debug_info *debug_info_read(const struct wasm_module *module, struct error *error)
{
    struct debug_info *info = memory_new(1, sizeof *info);
    elf_image_build(&info->image, module);
    elf_version(EV_CURRENT);
    info->elf = elf_memory((char *)info->image.data, info->image.size);
    info->dwarf = info->elf ? dwarf_begin_elf(info->elf, DWARF_C_READ, NULL) : NULL;
    if (info->dwarf)
        index_units(info);
    if (info->units.count)
        return info;
    error_set(error, "it holds no DWARF that can be read");
    debug_info_free(info);
    return NULL;
}

static bool find_function(struct debug_info *info, Dwarf_Addr address, Dwarf_Die *function)
{
    size_t after = 0;
    for (size_t end = info->functions.count; after < end;) {
        size_t middle = after + (end - after) / 2;
        if (info->functions.items[middle].address <= address)
            after = middle + 1;
        else
            end = middle;
    }
    return after && dwarf_offdie(info->dwarf, info->functions.items[after - 1].entry, function) &&
           dwarf_haspc(function, address) > 0;
}

bool debug_info_function(struct debug_info *info, size_t index, struct code_range *range)
{
    if (index >= info->functions.count)
        return false;
    struct function_start function = info->functions.items[index];
    Dwarf_Die entry;
    Dwarf_Addr end;
    bool has_end = dwarf_offdie(info->dwarf, function.entry, &entry) &&
                   dwarf_highpc(&entry, &end) == 0 && end < TOMBSTONE;
    *range = (struct code_range){function.address, has_end ? end : 0};
    return true;
}

static bool find_unit(struct debug_info *info, Dwarf_Addr address, Dwarf_Die *unit)
{
    for (size_t i = 0; i < info->units.count; i++)
        if (dwarf_offdie(info->dwarf, info->units.items[i], unit) && dwarf_haspc(unit, address) > 0)
            return true;
    return false;
}

// The size of the entry's range that holds the address, or 0. Binaryen leaves some without an end.
static Dwarf_Addr range_size(Dwarf_Die *entry, const struct inline_search *search)
{
    Dwarf_Addr base;
    Dwarf_Addr start;
    Dwarf_Addr end;
    for (ptrdiff_t at = 0; (at = dwarf_ranges(entry, at, &base, &start, &end)) > 0;)
        if (start <= search->address && search->address < end && end <= search->end)
            return end - start;
    return 0;
}

// Binaryen loses the ranges of many an outer call and keeps those within it, so all are searched.
static void find_inlined_calls(struct inline_search *search, Dwarf_Die *parent, unsigned depth)
{
    Dwarf_Die entry;
    struct scopes *path = &search->path;
    if (depth == MAX_NESTING || path->count == LENGTH_OF(path->all) ||
        dwarf_child(parent, &entry) != 0)
        return;
    do {
        if (dwarf_dieoffset(&entry) <= search->last_seen)
            return;
        search->last_seen = dwarf_dieoffset(&entry);
        bool is_call = dwarf_tag(&entry) == DW_TAG_inlined_subroutine;
        if (is_call)
            path->all[path->count++] = entry;
        Dwarf_Addr size = is_call ? range_size(&entry, search) : 0;
        bool is_within_best =
            path->count > search->best.count &&
            path->all[search->best.count - 1].addr == search->best.all[search->best.count - 1].addr;
        if (size > 0 && (is_within_best || size < search->best_size)) {
            search->best = *path;
            search->best_size = size;
        }
        if (is_call || dwarf_tag(&entry) == DW_TAG_lexical_block)
            find_inlined_calls(search, &entry, depth + 1);
        path->count -= is_call;
    } while (dwarf_siblingof(&entry, &entry) == 0);
}

static struct scopes scopes_at(struct debug_info *info, Dwarf_Addr address)
{
    struct inline_search search = {address};
    if (!find_function(info, address, search.path.all))
        return search.best;
    search.path.count = 1;
    search.best = search.path;
    if (dwarf_highpc(search.path.all, &search.end) != 0)
        search.end = TOMBSTONE;
    find_inlined_calls(&search, search.path.all, 0);
    return search.best;
}

static uint32_t number_of(Dwarf_Die *entry, unsigned name)
{
    Dwarf_Attribute attribute;
    Dwarf_Word value;
    return dwarf_formudata(dwarf_attr(entry, name, &attribute), &value) == 0 ? (uint32_t)value : 0;
}

static const char *name_of(Dwarf_Die *scope, struct arena *arena)
{
    static const unsigned NAMES[] = {DW_AT_linkage_name, DW_AT_MIPS_linkage_name, DW_AT_name};
    for (size_t i = 0; i < LENGTH_OF(NAMES); i++) {
        Dwarf_Attribute attribute;
        const char *name = dwarf_formstring(dwarf_attr_integrate(scope, NAMES[i], &attribute));
        if (name)
            return demangle(bytes_of(name), arena);
    }
    return "";
}

static struct frame place_in(Dwarf_Die *unit, const char *path, uint32_t line, uint32_t column,
                             struct arena *arena)
{
    if (!path || !line)
        return (struct frame){"", ""};
    Dwarf_Attribute attribute;
    const char *folder = dwarf_formstring(dwarf_attr(unit, DW_AT_comp_dir, &attribute));
    bool whole = !folder || !*folder || *path == '/' || strchr(path, ':') ||
                 string_starts_with(path, folder);
    const char *url =
        whole ? arena_string(arena, path) : arena_format(arena, "%s/%s", folder, path);
    return (struct frame){"", url, line, column};
}

static struct frame place_of_address(Dwarf_Die *unit, Dwarf_Addr address, struct arena *arena)
{
    Dwarf_Line *row = dwarf_getsrc_die(unit, address);
    int line = 0;
    int column = 0;
    if (!row || dwarf_lineno(row, &line) != 0 || dwarf_linecol(row, &column) != 0)
        return (struct frame){"", ""};
    return place_in(unit, dwarf_linesrc(row, NULL, NULL), (uint32_t)line, (uint32_t)column, arena);
}

static struct frame place_of_call(Dwarf_Die *unit, Dwarf_Die *call, struct arena *arena)
{
    Dwarf_Files *files;
    const char *path = dwarf_getsrcfiles(unit, &files, NULL) == 0
                           ? dwarf_filesrc(files, number_of(call, DW_AT_call_file), NULL, NULL)
                           : NULL;
    return place_in(unit, path, number_of(call, DW_AT_call_line),
                    number_of(call, DW_AT_call_column), arena);
}

// Where the record of a call to a library is lost, the app's function has the library's line. It
// gets its own file then, and no line.
static void keep_in_own_file(struct frame *frame, Dwarf_Die *scope, struct arena *arena)
{
    Dwarf_Attribute attribute;
    Dwarf_Word index;
    Dwarf_Die unit;
    Dwarf_Files *files;
    if (!is_library_url(frame->url) || is_runtime_function(frame->function) ||
        dwarf_formudata(dwarf_attr_integrate(scope, DW_AT_decl_file, &attribute), &index) != 0 ||
        !dwarf_cu_die(attribute.cu, &unit, NULL, NULL, NULL, NULL, NULL, NULL) ||
        dwarf_getsrcfiles(&unit, &files, NULL) != 0)
        return;
    const char *url = place_in(&unit, dwarf_filesrc(files, index, NULL, NULL), 1, 0, arena).url;
    if (*url && !is_library_url(url))
        *frame = (struct frame){frame->function, url};
}

struct stack debug_info_find(struct debug_info *info, uint32_t address, struct arena *arena)
{
    struct scopes scopes = scopes_at(info, address);
    size_t count = scopes.count;
    Dwarf_Die unit;
    if (count ? !dwarf_diecu(scopes.all, &unit, NULL, NULL) : !find_unit(info, address, &unit))
        return (struct stack){0};

    struct stack stack = {arena_new(arena, count + 1, sizeof *stack.frames), MAX_OF(count, 1)};
    stack.frames[0] = place_of_address(&unit, address, arena);
    for (size_t i = 0; i < count; i++) {
        Dwarf_Die *scope = &scopes.all[count - 1 - i];
        stack.frames[i].function = name_of(scope, arena);
        keep_in_own_file(&stack.frames[i], scope, arena);
        stack.frames[i + 1] = place_of_call(&unit, scope, arena);
    }
    return stack;
}

const char *debug_info_variable(struct debug_info *info, uint64_t address, struct arena *arena)
{
    bool is_listed = info->variables.last_indexed != 0;
    for (size_t i = 0; !is_listed && i < info->units.count; i++) {
        Dwarf_Die unit;
        if (dwarf_offdie(info->dwarf, info->units.items[i], &unit))
            variables_add(&info->variables, &unit);
    }
    return variables_find(&info->variables, info->dwarf, address, arena);
}

void debug_info_free(struct debug_info *info)
{
    if (!info)
        return;
    dwarf_end(info->dwarf);
    elf_end(info->elf);
    buffer_free(&info->image);
    vec_free(&info->variables.all);
    vec_free(&info->units);
    vec_free(&info->functions);
    free(info);
}
