// Decodes and encodes text.
#include "base/text.h"

#include <ctype.h>

enum { INVALID = 0x110000, BYTE_ORDER_MARK = 0xfeff };

static bool is_scalar(uint32_t code_point)
{
    return code_point < 0xd800 || (code_point > 0xdfff && code_point < INVALID);
}

static uint32_t next_utf8(struct cursor *cursor)
{
    static const uint32_t smallest[] = {0, 0x80, 0x800, 0x10000};
    uint32_t first = cursor_byte(cursor);
    if (first < 0x80)
        return first;
    if (first < 0xc2 || first > 0xf4)
        return INVALID;
    unsigned following = 1U + (first >= 0xe0) + (first >= 0xf0);
    uint32_t code_point = first & (0x3fU >> following);
    struct cursor ahead = *cursor;
    for (unsigned i = 0; i < following; i++) {
        uint8_t byte = cursor_byte(&ahead);
        if ((byte & 0xc0) != 0x80)
            return INVALID;
        code_point = code_point << 6 | (byte & 0x3f);
    }
    if (code_point < smallest[following] || !is_scalar(code_point))
        return INVALID;
    *cursor = ahead;
    return code_point;
}

uint32_t utf8_next(struct cursor *cursor)
{
    uint32_t code_point = next_utf8(cursor);
    return code_point == INVALID ? REPLACEMENT_CHARACTER : code_point;
}

void utf8_append(struct buffer *buffer, uint32_t code_point)
{
    static const uint8_t leads[] = {0, 0xc0, 0xe0, 0xf0};
    if (!is_scalar(code_point))
        code_point = REPLACEMENT_CHARACTER;
    unsigned following = 0U + (code_point >= 0x80) + (code_point >= 0x800) + (code_point > 0xffff);
    buffer_byte(buffer, (uint8_t)(leads[following] | code_point >> (6 * following)));
    while (following--)
        buffer_byte(buffer, (uint8_t)(0x80 | (code_point >> (6 * following) & 0x3f)));
}

static uint32_t next_unit(struct cursor *cursor, struct text_encoding encoding)
{
    uint32_t unit = (uint32_t)cursor_fixed(cursor, encoding.unit);
    if (cursor->failed)
        return INVALID;
    return encoding.big_endian ? __builtin_bswap32(unit) >> (32 - 8 * encoding.unit) : unit;
}

static uint32_t next_character(struct cursor *cursor, struct text_encoding encoding)
{
    if (encoding.unit == 1)
        return next_utf8(cursor);
    uint32_t high = next_unit(cursor, encoding);
    if (encoding.unit == 4 || high < 0xd800 || high > 0xdbff)
        return high;
    uint32_t low = next_unit(cursor, encoding);
    if (low < 0xdc00 || low > 0xdfff)
        return INVALID;
    return 0x10000 + ((high - 0xd800) << 10) + (low - 0xdc00);
}

// Our text files begin with a byte-order mark or an ASCII character, whose padding shows the width.
struct text_encoding text_encoding_of(struct bytes start)
{
    static const struct text_encoding wide[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (size_t i = 0; i < LENGTH_OF(wide); i++) {
        struct cursor cursor = cursor_of(start);
        uint32_t first = next_unit(&cursor, wide[i]);
        if (first == BYTE_ORDER_MARK || (first > 0 && first < 0x80))
            return wide[i];
    }
    return (struct text_encoding){1, false};
}

size_t text_narrow(struct text_encoding encoding, struct bytes piece, struct buffer *text)
{
    struct cursor cursor = cursor_of(piece);
    while (cursor_left(&cursor)) {
        struct cursor ahead = cursor;
        uint32_t character = next_character(&ahead, encoding);
        if (ahead.failed)
            break;
        cursor = ahead;
        if (character < 0x80)
            buffer_byte(text, (uint8_t)character);
        else
            utf8_append(text, character);
    }
    return piece.size - cursor_left(&cursor);
}

// Five bytes have no meaning in it, and so show that a file is in some other encoding.
static uint32_t from_windows_1252(uint8_t byte)
{
    static const uint16_t from_0x80[32] = {
        0x20ac, 0,      0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0,      0x017d, 0,      0,      0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0,      0x017e, 0x0178,
    };
    return byte >= 0x80 && byte < 0xa0 ? from_0x80[byte - 0x80] : byte;
}

static bool starts_with_mark(struct cursor cursor)
{
    return next_utf8(&cursor) == BYTE_ORDER_MARK;
}

bool text_is_utf8(struct bytes text)
{
    for (struct cursor cursor = cursor_of(text); cursor_left(&cursor);)
        if (next_utf8(&cursor) == INVALID)
            return false;
    return true;
}

static bool is_line_utf8(struct cursor cursor)
{
    uint32_t character = 0;
    while (cursor_left(&cursor) && character != '\n' && character != '\r' && character != INVALID)
        character = next_utf8(&cursor);
    return character != INVALID;
}

bool text_decode(struct bytes saved, struct buffer *text, struct error *error)
{
    struct text_encoding encoding = text_encoding_of(saved);
    struct cursor cursor = cursor_of(saved);
    size_t line = 1;
    bool is_code_page = false;
    uint32_t previous = BYTE_ORDER_MARK;
    while (cursor_left(&cursor)) {
        // Each line is judged alone, since two editors may each have added some.
        if (encoding.unit == 1 &&
            (previous == '\n' || previous == '\r' || previous == BYTE_ORDER_MARK))
            is_code_page = !starts_with_mark(cursor) && !is_line_utf8(cursor);
        uint32_t character = is_code_page ? from_windows_1252(cursor_byte(&cursor))
                                          : next_character(&cursor, encoding);
        if (character == 0 || !is_scalar(character))
            return fail(
                error,
                "line %zu is not UTF-8, UTF-16 or Windows-1252 text\nSave the file as UTF-8.",
                line);
        if (character == '\r' || (character == '\n' && previous != '\r')) {
            buffer_byte(text, '\n');
            line++;
        } else if (character != '\n' && (character != BYTE_ORDER_MARK || previous != character)) {
            utf8_append(text, character);
        }
        previous = character;
    }
    return true;
}

static const char BASE64_DIGITS[] =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

void base64_encode(struct buffer *text, struct bytes bytes)
{
    for (size_t at = 0; at < bytes.size; at += 3) {
        size_t size = MIN_OF(bytes.size - at, 3);
        uint32_t group = 0;
        for (size_t i = 0; i < size; i++)
            group |= (uint32_t)bytes.data[at + i] << (16 - 8 * i);
        for (size_t i = 0; i < 4; i++)
            buffer_byte(text, i > size ? '=' : (uint8_t)BASE64_DIGITS[group >> (18 - 6 * i) & 63]);
    }
}

bool base64_decode(struct buffer *bytes, struct bytes text)
{
    uint8_t values[256];
    memset(values, 0xff, sizeof values);
    for (uint8_t i = 0; i < 64; i++)
        values[(uint8_t)BASE64_DIGITS[i]] = i;
    while (text.size && text.data[text.size - 1] == '=')
        text.size--;

    uint8_t *out = buffer_room(bytes, text.size / 4 * 3 + 3);
    unsigned seen = 0;
    for (size_t at = 0; at < text.size; at += 4) {
        uint8_t digits[4] = {'A', 'A', 'A', 'A'};
        if (LIKELY(text.size - at >= 4))
            memcpy(digits, text.data + at, 4);
        else
            memcpy(digits, text.data + at, text.size - at);
        unsigned a = values[digits[0]];
        unsigned b = values[digits[1]];
        unsigned c = values[digits[2]];
        unsigned d = values[digits[3]];
        seen |= a | b | c | d;
        *out++ = (uint8_t)(a << 2 | b >> 4);
        *out++ = (uint8_t)(b << 4 | c >> 2);
        *out++ = (uint8_t)(c << 6 | d);
    }
    if (seen > 63 || text.size % 4 == 1)
        return false;
    bytes->size += text.size / 4 * 3 + text.size % 4 * 3 / 4;
    return true;
}

static unsigned hex_value(uint8_t digit)
{
    return isdigit(digit) ? digit - (unsigned)'0' : (digit | 0x20U) - 'a' + 10;
}

void percent_decode(struct buffer *bytes, struct bytes text)
{
    for (size_t at = 0; at < text.size; at++) {
        const uint8_t *here = text.data + at;
        if (here[0] == '%' && text.size - at > 2 && isxdigit(here[1]) && isxdigit(here[2])) {
            buffer_byte(bytes, (uint8_t)(hex_value(here[1]) << 4 | hex_value(here[2])));
            at += 2;
        } else {
            buffer_byte(bytes, here[0]);
        }
    }
}

void percent_encode(struct buffer *text, struct bytes path)
{
    for (size_t at = 0; at < path.size; at++) {
        uint8_t byte = path.data[at];
        if (byte > ' ' && byte < 0x7f && !strchr("\"#%+;<>?\\^`{|}", byte))
            buffer_byte(text, byte);
        else
            buffer_printf(text, "%%%02X", byte);
    }
}
