// Lists the variables that have a fixed address, and names a place within one by its type.
#include "symbols/wasm/variables.h"

#include <dwarf.h>

#include "base/buffer.h"
#include "symbols/wasm/demangle.h"
#include "symbols/wasm/readable.h"

enum { MAX_NESTING = 128, MAX_MEMBERS = 4 };

// The linker leaves this address or the next, or 0, on data that it dropped.
#define TOMBSTONE UINT32_C(0xfffffffe)

// 0 for one on the stack, or relative to a global, as in a side module or a thread's storage.
static Dwarf_Addr address_of(Dwarf_Die *variable)
{
    Dwarf_Attribute location;
    Dwarf_Op *operations;
    size_t count;
    if (!dwarf_attr(variable, DW_AT_location, &location) ||
        dwarf_getlocation(&location, &operations, &count) != 0 || count != 1)
        return 0;
    if (operations->atom == DW_OP_addr)
        return operations->number;
    Dwarf_Attribute indexed;
    Dwarf_Addr address;
    bool is_read = operations->atom == DW_OP_addrx &&
                   dwarf_getlocation_attr(&location, operations, &indexed) == 0 &&
                   dwarf_formaddr(&indexed, &address) == 0;
    return is_read ? address : 0;
}

static void add_within(struct variables *variables, Dwarf_Die *parent, unsigned depth)
{
    Dwarf_Die entry;
    if (depth == MAX_NESTING || dwarf_child(parent, &entry) != 0)
        return;
    do {
        // Forged sibling links could lead through the same entries again and again.
        if (dwarf_dieoffset(&entry) <= variables->last_indexed)
            return;
        variables->last_indexed = dwarf_dieoffset(&entry);
        Dwarf_Addr address = dwarf_tag(&entry) == DW_TAG_variable ? address_of(&entry) : 0;
        if (address > 0 && address < TOMBSTONE)
            vec_push(&variables->all, (struct variable){address, dwarf_dieoffset(&entry)});
        if (dwarf_tag(&entry) != DW_TAG_inlined_subroutine)
            add_within(variables, &entry, depth + 1);
    } while (dwarf_siblingof(&entry, &entry) == 0);
}

void variables_add(struct variables *variables, Dwarf_Die *unit)
{
    add_within(variables, unit, 0);
}

static const char *text_of(Dwarf_Die *entry, unsigned name)
{
    Dwarf_Attribute attribute;
    return dwarf_formstring(dwarf_attr_integrate(entry, name, &attribute));
}

// Whether the variable or member is larger than `offset`, and then its type.
static bool reaches(Dwarf_Die *entry, uint64_t offset, Dwarf_Die *type)
{
    Dwarf_Attribute attribute;
    Dwarf_Word size;
    return dwarf_formref_die(dwarf_attr_integrate(entry, DW_AT_type, &attribute), type) &&
           dwarf_peel_type(type, type) == 0 && dwarf_aggregate_size(type, &size) == 0 &&
           offset < size;
}

// Moves `type` and `offset` into the member there, and gives its name. NULL if it has none.
static const char *enter_member(Dwarf_Die *type, uint64_t *offset)
{
    Dwarf_Die member;
    if ((dwarf_tag(type) != DW_TAG_structure_type && dwarf_tag(type) != DW_TAG_class_type) ||
        dwarf_child(type, &member) != 0)
        return NULL;
    Dwarf_Off last = 0;
    do {
        if (dwarf_dieoffset(&member) <= last)
            break;
        last = dwarf_dieoffset(&member);
        Dwarf_Attribute attribute;
        Dwarf_Word start;
        if (dwarf_tag(&member) == DW_TAG_member &&
            dwarf_formudata(dwarf_attr(&member, DW_AT_data_member_location, &attribute), &start) ==
                0 &&
            start <= *offset && reaches(&member, *offset - start, type)) {
            *offset -= start;
            return text_of(&member, DW_AT_name);
        }
    } while (dwarf_siblingof(&member, &member) == 0);
    return NULL;
}

// The members of the C++ library have reserved names. Those of Rust's cannot be told from an app's.
static void append_members(struct buffer *name, Dwarf_Die *variable, Dwarf_Die type,
                           uint64_t offset)
{
    Dwarf_Die unit;
    if (!dwarf_diecu(variable, &unit, NULL, NULL) || dwarf_srclang(&unit) == DW_LANG_Rust)
        return;
    for (int i = 0; i < MAX_MEMBERS; i++) {
        const char *member = enter_member(&type, &offset);
        if (!member || string_starts_with(member, "__") || string_starts_with(member, "_M_"))
            break;
        buffer_printf(name, ".%s", member);
    }
    if (dwarf_tag(&type) == DW_TAG_array_type)
        buffer_text(name, "[*]");
}

// Rust's thread_local! keeps its value in such as "app::SEEN::__getit::__KEY".
static size_t size_without_macro(const char *name)
{
    const char *getter = strstr(name, "::__getit::");
    const char *constant = strstr(name, "::{{constant}}::");
    return getter ? (size_t)(getter - name) : constant ? (size_t)(constant - name) : strlen(name);
}

const char *variables_find(const struct variables *variables, Dwarf *dwarf, uint64_t address,
                           struct arena *arena)
{
    Dwarf_Addr start = 0;
    for (size_t i = 0; i < variables->all.count; i++)
        if (variables->all.items[i].address <= address)
            start = MAX_OF(start, variables->all.items[i].address);
    for (size_t i = 0; i < variables->all.count; i++) {
        Dwarf_Die variable;
        Dwarf_Die type;
        if (variables->all.items[i].address != start ||
            !dwarf_offdie(dwarf, variables->all.items[i].entry, &variable) ||
            !reaches(&variable, address - start, &type))
            continue;
        const char *linked = text_of(&variable, DW_AT_linkage_name);
        const char *name = linked ? readable_name(demangle(bytes_of(linked), arena), arena)
                                  : text_of(&variable, DW_AT_name);
        if (!name)
            continue;
        struct buffer text = {0};
        buffer_append(&text, name, size_without_macro(name));
        append_members(&text, &variable, type, address - start);
        name = arena_text(arena, buffer_bytes(&text));
        buffer_free(&text);
        return name;
    }
    return NULL;
}
