// A JSON tokenizer whose tokens may span the blocks of a pipe.
#include "leak/js/snapshot/input.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/text.h"

void input_error(struct input *input, uint64_t offset, const char *format, ...)
{
    struct buffer what = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&what, format, arguments);
    va_end(arguments);
    error_set(input->error, "at byte %" PRIu64 ": %s", offset, buffer_string(&what));
    buffer_free(&what);
}

static bool refill(struct input *input)
{
    struct bytes block = pipe_receive(input->pipe);
    input->at = block.data;
    input->end = block.data + block.size;
    input->end_offset += block.size;
    return block.size > 0;
}

static inline int peek_byte(struct input *input)
{
    return LIKELY(input->at != input->end) || refill(input) ? *input->at : INPUT_END;
}

static bool is_digit(int byte)
{
    return byte >= '0' && byte <= '9';
}

static void set_unexpected(struct input *input, const char *wanted)
{
    int byte = peek_byte(input);
    uint64_t offset = input_offset(input);
    if (byte == INPUT_END)
        input_error(input, offset, "the snapshot is truncated: it ends where %s should be", wanted);
    else if (byte > ' ' && byte < 0x7f)
        input_error(input, offset, "expected %s, but found '%c'", wanted, byte);
    else
        input_error(input, offset, "expected %s, but found the byte 0x%02x", wanted, byte);
}

#define unexpected(...) (set_unexpected(__VA_ARGS__), error_result())

int input_peek(struct input *input)
{
    int byte;
    while ((byte = peek_byte(input)) == ' ' || byte == '\n' || byte == '\r' || byte == '\t')
        input->at++;
    return byte;
}

bool input_take(struct input *input, char wanted)
{
    if (input_peek(input) != wanted)
        return false;
    input->at++;
    return true;
}

bool input_expect(struct input *input, char wanted)
{
    return input_take(input, wanted) || unexpected(input, (char[]){'\'', wanted, '\'', '\0'});
}

bool input_array(struct input *input, bool (*read)(void *data), void *data)
{
    if (!input_expect(input, '['))
        return false;
    if (input_take(input, ']'))
        return true;
    do {
        if (!read(data))
            return false;
    } while (input_take(input, ','));
    return input_take(input, ']') || unexpected(input, "',' or ']'");
}

bool input_object(struct input *input, bool (*read)(void *data, const char *name), void *data)
{
    if (!input_expect(input, '{'))
        return false;
    if (input_take(input, '}'))
        return true;
    struct buffer name = {0};
    bool good;
    do {
        name.size = 0;
        good = input_string(input, &name) && input_expect(input, ':') &&
               read(data, buffer_string(&name));
    } while (good && input_take(input, ','));
    buffer_free(&name);
    return good && (input_take(input, '}') || unexpected(input, "',' or '}'"));
}

static uint64_t append_wide_digit(uint64_t value, unsigned digit)
{
    return value < UINT64_MAX / 10 ? value * 10 + digit : UINT64_MAX;
}

static bool read_wide_number(struct input *input, uint64_t *value)
{
    if (!is_digit(input_peek(input)))
        return unexpected(input, "a whole number");
    for (*value = 0; is_digit(peek_byte(input)); input->at++)
        *value = append_wide_digit(*value, *input->at - '0');
    return true;
}

bool input_number(struct input *input, uint32_t *value)
{
    uint64_t wide;
    if (!read_wide_number(input, &wide))
        return false;
    *value = (uint32_t)MIN_OF(wide, UINT32_MAX);
    return true;
}

static bool read_code_unit(struct input *input, uint32_t *unit)
{
    *unit = 0;
    for (int i = 0; i < 4; i++, input->at++) {
        int byte = peek_byte(input);
        int letter = byte | 0x20;
        if (!is_digit(byte) && (letter < 'a' || letter > 'f'))
            return unexpected(input, "a hexadecimal digit");
        *unit = *unit << 4 | (uint32_t)(is_digit(byte) ? byte - '0' : letter - 'a' + 10);
    }
    return true;
}

// Reads what follows a backslash, as one UTF-16 code unit.
static bool read_escape(struct input *input, uint32_t *unit)
{
    static const char LETTERS[] = "\"\\/bfnrt";
    int byte = peek_byte(input);
    const char *letter = byte > 0 ? strchr(LETTERS, byte) : NULL;
    if (!letter && byte != 'u')
        return unexpected(input, "an escape");
    input->at++;
    if (!letter)
        return read_code_unit(input, unit);
    *unit = (uint8_t) "\"\\/\b\f\n\r\t"[letter - LETTERS];
    return true;
}

// Reads a run of escapes, so that the two halves of a surrogate pair meet.
static bool read_escapes(struct input *input, struct buffer *text, size_t limit)
{
    uint32_t lead = 0;
    while (peek_byte(input) == '\\') {
        input->at++;
        uint32_t unit;
        if (!read_escape(input, &unit))
            return false;
        if (text->size >= limit)
            continue;
        bool is_trail = (unit & 0xfc00) == 0xdc00;
        if (lead && is_trail)
            unit = 0x10000 + ((lead & 0x3ff) << 10 | (unit & 0x3ff));
        else if (lead)
            utf8_append(text, REPLACEMENT_CHARACTER);
        if (unit == 0 || (is_trail && !lead))
            unit = REPLACEMENT_CHARACTER;
        lead = (unit & ~0x3ffU) == 0xd800 ? unit : 0;
        if (!lead)
            utf8_append(text, unit);
    }
    if (lead)
        utf8_append(text, REPLACEMENT_CHARACTER);
    return true;
}

bool input_string(struct input *input, struct buffer *text)
{
    if (!input_take(input, '"'))
        return unexpected(input, "a string");
    size_t limit = text->size + MAX_KEPT_STRING;
    for (int byte; (byte = peek_byte(input)) != '"';) {
        if (byte == INPUT_END || byte == 0)
            return unexpected(input, "the rest of a string");
        if (byte == '\\') {
            if (!read_escapes(input, text, limit))
                return false;
            continue;
        }
        size_t size = strcspn((const char *)input->at, "\"\\");
        if (text->size < limit)
            buffer_append(text, input->at, MIN_OF(size, limit - text->size));
        input->at += size;
    }
    input->at++;
    return true;
}

// Takes what the vector code will, which is never the last number of a block or of an array.
static void scan_numbers(struct input *input, struct number_batch *batch)
{
    if (!is_digit(input_peek(input)))
        return;
    uint32_t origin = (uint32_t)input_offset(input);
    batch->count += input->scan(input->at, origin, BATCH_NUMBERS - batch->count,
                                batch->values + batch->count, batch->starts + batch->count);
    input->at += batch->starts[batch->count] - origin;
}

// Reads again those of the numbers just scanned that did not fit. Their text is still at hand.
static void keep_wide(const struct input *input, struct number_batch *batch, size_t first)
{
    uint32_t all = 0;
    for (size_t i = first; i < batch->count; i++)
        all |= batch->values[i];
    for (size_t i = first; all == UINT32_MAX && i < batch->count; i++) {
        if (batch->values[i] != UINT32_MAX)
            continue;
        struct wide_number number = {batch->starts[i]};
        const uint8_t *at = input->at - ((uint32_t)input_offset(input) - number.start);
        for (; is_digit(*at); at++)
            number.value = append_wide_digit(number.value, *at - '0');
        vec_push(&batch->wide, number);
    }
}

bool input_numbers(struct input *input, struct number_batch *batch)
{
    while (batch->count < BATCH_NUMBERS / 2 && !batch->is_last) {
        size_t first = batch->count;
        scan_numbers(input, batch);
        if (batch->keeps_wide)
            keep_wide(input, batch, first);
        input_peek(input);
        struct wide_number number = {(uint32_t)input_offset(input)};
        if (!read_wide_number(input, &number.value))
            return false;
        batch->starts[batch->count] = number.start;
        batch->values[batch->count++] = (uint32_t)MIN_OF(number.value, UINT32_MAX);
        if (batch->keeps_wide && number.value >= UINT32_MAX)
            vec_push(&batch->wide, number);
        batch->is_last = input_take(input, ']');
        if (!batch->is_last && !input_take(input, ','))
            return unexpected(input, "',' or ']'");
    }
    return true;
}

uint64_t input_offset_of(const struct input *input, const struct number_batch *batch, size_t index)
{
    return input_offset(input) - ((uint32_t)input_offset(input) - batch->starts[index]);
}

struct skipping {
    struct input *input;
    unsigned depth;
    struct buffer text;
    struct number_batch *batch;
};

static bool skip_value(void *data);

static bool skip_member(void *data, const char *name)
{
    (void)name;
    return skip_value(data);
}

static bool skip_item(void *data)
{
    struct skipping *skipping = data;
    skipping->batch->count = 0;
    scan_numbers(skipping->input, skipping->batch);
    return skip_value(data);
}

static bool is_in_word(int byte)
{
    return is_digit(byte) || (byte > 0 && strchr("+-.Eaeflnrstu", byte));
}

static bool skip_value(void *data)
{
    struct skipping *skipping = data;
    struct input *input = skipping->input;
    int byte = input_peek(input);
    if (byte == '"') {
        skipping->text.size = 0;
        return input_string(input, &skipping->text);
    }
    if (byte == '[' || byte == '{') {
        if (++skipping->depth > MAX_NESTING)
            return input_fail(input, input_offset(input), "nested more than %d deep", MAX_NESTING);
        bool good = byte == '[' ? input_array(input, skip_item, data)
                                : input_object(input, skip_member, data);
        skipping->depth--;
        return good;
    }
    if (!is_in_word(byte))
        return unexpected(input, "a value");
    while (is_in_word(peek_byte(input)))
        input->at++;
    return true;
}

bool input_skip(struct input *input)
{
    struct number_batch batch;
    struct skipping skipping = {.input = input, .batch = &batch};
    bool good = skip_value(&skipping);
    buffer_free(&skipping.text);
    return good;
}
