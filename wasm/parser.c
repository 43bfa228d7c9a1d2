// Reads the pieces that many sections have.
#include "wasm/parser.h"

#include <stdarg.h>
#include <stdio.h>

#include "wasm/code.h"

void parser_reject(struct parser *parser, const uint8_t *at, const char *format, ...)
{
    if (parser->cursor.failed)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(parser->problem, sizeof parser->problem, format, arguments);
    va_end(arguments);
    parser->cursor.at = at;
    cursor_fail(&parser->cursor);
}

uint32_t parser_count(struct parser *parser, size_t limit, const char *things)
{
    const uint8_t *start = parser->cursor.at;
    uint32_t count = wasm_read_u32(&parser->cursor);
    if (count > limit)
        parser_reject(parser, start, "%u %s are more than the limit of %zu", count, things, limit);
    if (count > cursor_left(&parser->cursor))
        parser_reject(parser, start, "the section is too short for %u %s", count, things);
    return parser->cursor.failed ? 0 : count;
}

uint32_t parser_index(struct parser *parser, size_t count, const char *thing)
{
    const uint8_t *start = parser->cursor.at;
    uint32_t index = wasm_read_u32(&parser->cursor);
    if (index >= count)
        parser_reject(parser, start, "there is no %s %u", thing, index);
    return parser->cursor.failed ? 0 : index;
}

// The size of the well-formed UTF-8 sequence that starts `text`, or 0.
static size_t sequence_size(const uint8_t *text, size_t left)
{
    static const uint32_t LEAST[] = {0, 0, 0x80, 0x800, 0x10000};
    if (text[0] < 0x80)
        return 1;
    size_t size = text[0] >= 0xf0 ? 4 : text[0] >= 0xe0 ? 3 : 2;
    if (text[0] < 0xc0 || text[0] > 0xf4 || size > left)
        return 0;
    uint32_t point = text[0] & (0x7f >> size);
    for (size_t i = 1; i < size; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        point = point << 6 | (text[i] & 0x3f);
    }
    return point >= LEAST[size] && point <= 0x10ffff && (point >> 11) != 0x1b ? size : 0;
}

struct bytes parser_name(struct parser *parser)
{
    struct bytes name = cursor_bytes(&parser->cursor, wasm_read_u32(&parser->cursor));
    for (size_t i = 0, size = 1; i < name.size && size; i += size) {
        size = sequence_size(name.data + i, name.size - i);
        if (size == 0)
            parser_reject(parser, name.data + i, "a name is not UTF-8");
    }
    return name;
}

struct bytes parser_expression(struct parser *parser)
{
    struct wasm_code code = {parser->module, parser->cursor, .depth = 1};
    for (struct wasm_instruction instruction; wasm_next(&code, &instruction);) {
        if (code.depth != 1 && instruction.opcode != OP_END)
            parser_reject(parser, instruction.bytes.data, "a constant expression has a block");
    }
    if (code.cursor.failed)
        parser_reject(parser, code.cursor.at, "%s", code.problem ? code.problem : "");
    return cursor_bytes(&parser->cursor, (size_t)(code.cursor.at - parser->cursor.at));
}
