// Reads JSON from a pipe, a token at a time, and knows the offset of each byte.
#pragma once

#include "base/buffer.h"
#include "base/error.h"
#include "base/vec.h"
#include "leak/js/snapshot/digits.h"
#include "leak/js/snapshot/pipe.h"

enum {
    INPUT_END = -1,
    MAX_NESTING = 1000,
    MAX_KEPT_STRING = 2048, // the rest of a longer one is dropped
    BATCH_NUMBERS = 2048,
};

// Zero all but `pipe`, `scan` and `error`, which any function below that fails has filled.
struct input {
    struct pipe *pipe;
    digit_scanner *scan;
    struct error *error;
    const uint8_t *at;
    const uint8_t *end;
    uint64_t end_offset;
};

// The true value of a number that does not fit in 32 bits. One too large for this is UINT64_MAX.
struct wide_number {
    uint32_t start;
    uint64_t value;
};

// Numbers from an array. A zeroed batch is empty.
struct number_batch {
    size_t count;
    bool is_last;
    uint32_t values[BATCH_NUMBERS + DIGITS_SLACK];
    uint32_t starts[BATCH_NUMBERS + DIGITS_SLACK]; // the low bits of their offsets

    // With `keeps_wide`, each value of UINT32_MAX is here too, in order. The owner empties it.
    bool keeps_wide;
    VEC(struct wide_number) wide;
};

static inline uint64_t input_offset(const struct input *input)
{
    return input->end_offset - (uint64_t)(input->end - input->at);
}

void input_error(struct input *input, uint64_t offset, const char *format, ...) PRINTF_LIKE(3, 4);
#define input_fail(...) (input_error(__VA_ARGS__), error_result())

// The next byte that is not white space, without taking it; or INPUT_END.
int input_peek(struct input *input);

// Takes the next such byte if it is `wanted`.
bool input_take(struct input *input, char wanted);
bool input_expect(struct input *input, char wanted) MUST_CHECK;

// Calls `read` for each item of an array, or each member of an object, whose name it has taken.
bool input_array(struct input *input, bool (*read)(void *data), void *data) MUST_CHECK;
bool input_object(struct input *input, bool (*read)(void *data, const char *name), void *data)
    MUST_CHECK;

// A number that is not negative. One too large becomes UINT32_MAX.
bool input_number(struct input *input, uint32_t *value) MUST_CHECK;

// Appends a string's text, in which U+0000 is replaced.
bool input_string(struct input *input, struct buffer *text) MUST_CHECK;

// Passes over any value.
bool input_skip(struct input *input) MUST_CHECK;

// Fills the batch from an array whose "[" has been taken and which is not empty. It takes the "]"
// with the last.
bool input_numbers(struct input *input, struct number_batch *batch) MUST_CHECK;

// Where a number of the latest batch stands.
uint64_t input_offset_of(const struct input *input, const struct number_batch *batch, size_t index);
