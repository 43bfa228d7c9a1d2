// Lays out an ELF header, section headers, their names and the sections.
#include "symbols/wasm/elf_image.h"

#include <elf.h>

// Only these go in: others, such as .gnu_debugaltlink, would have libdw open local files.
static const char *const SECTION_NAMES[] = {
    ".debug_info",     ".debug_abbrev", ".debug_str",    ".debug_str_offsets", ".debug_line",
    ".debug_line_str", ".debug_addr",   ".debug_ranges", ".debug_rnglists",
};

// The null section and the table of names come first.
enum { NAMES_SECTION = 1, MAX_SECTIONS = 2 + LENGTH_OF(SECTION_NAMES) };

static void append_header(struct buffer *image, size_t section_count)
{
    static const uint8_t IDENTITY[EI_NIDENT] = {ELFMAG0,    ELFMAG1,     ELFMAG2,   ELFMAG3,
                                                ELFCLASS32, ELFDATA2LSB, EV_CURRENT};
    buffer_append(image, IDENTITY, sizeof IDENTITY);
    buffer_fixed(image, ET_EXEC, 2);
    buffer_fixed(image, EM_NONE, 2);
    buffer_fixed(image, EV_CURRENT, 4);
    buffer_fixed(image, 0, 8); // no entry point or program headers
    buffer_fixed(image, sizeof(Elf32_Ehdr), 4);
    buffer_fixed(image, 0, 4); // flags
    buffer_fixed(image, sizeof(Elf32_Ehdr), 2);
    buffer_fixed(image, 0, 4); // the size and count of program headers
    buffer_fixed(image, sizeof(Elf32_Shdr), 2);
    buffer_fixed(image, section_count, 2);
    buffer_fixed(image, NAMES_SECTION, 2);
}

static void append_section_header(struct buffer *image, size_t name, size_t type, size_t offset,
                                  size_t size)
{
    const size_t fields[] = {name, type, 0, 0, offset, size, 0, 0, 1, 0};
    for (size_t i = 0; i < LENGTH_OF(fields); i++)
        buffer_fixed(image, fields[i], 4);
}

void elf_image_build(struct buffer *image, const struct wasm_module *module)
{
    struct bytes contents[MAX_SECTIONS] = {0};
    size_t name_offsets[MAX_SECTIONS] = {0};
    size_t count = NAMES_SECTION + 1;
    struct buffer names = {0};
    buffer_byte(&names, 0);
    for (size_t i = 0; i < LENGTH_OF(SECTION_NAMES); i++) {
        const struct wasm_section *section = wasm_find_custom(module, SECTION_NAMES[i]);
        if (!section)
            continue;
        name_offsets[count] = names.size;
        contents[count++] = section->payload;
        buffer_append(&names, SECTION_NAMES[i], strlen(SECTION_NAMES[i]) + 1);
    }
    contents[NAMES_SECTION] = buffer_bytes(&names);

    append_header(image, count);
    append_section_header(image, 0, SHT_NULL, 0, 0);
    size_t offset = sizeof(Elf32_Ehdr) + count * sizeof(Elf32_Shdr);
    for (size_t i = NAMES_SECTION; i < count; offset += contents[i++].size + 1)
        append_section_header(image, name_offsets[i],
                              i == NAMES_SECTION ? SHT_STRTAB : SHT_PROGBITS, offset,
                              contents[i].size);
    // libdw trusts a string to end, so each section has a NUL after it.
    for (size_t i = NAMES_SECTION; i < count; i++) {
        buffer_append(image, contents[i].data, contents[i].size);
        buffer_byte(image, 0);
    }
    buffer_free(&names);
}
