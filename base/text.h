// Text encodings: UTF-8, the ways in which people save files, and base64.
#pragma once

#include "base/buffer.h"
#include "base/cursor.h"
#include "base/error.h"

enum { REPLACEMENT_CHARACTER = 0xfffd };

// Takes one code point from a cursor that is not empty. For invalid UTF-8 it takes one byte and
// gives REPLACEMENT_CHARACTER.
uint32_t utf8_next(struct cursor *cursor);
void utf8_append(struct buffer *buffer, uint32_t code_point);

// Appends `saved` as UTF-8 with LF line ends and no byte-order mark. Takes UTF-8, UTF-16 and
// UTF-32, marked or not; refuses anything else, naming the line, since a code page is a guess.
bool text_decode(struct bytes saved, struct buffer *text, struct error *error) MUST_CHECK;

void base64_encode(struct buffer *text, struct bytes bytes);

// Appends the bytes; false if `text` is not base64.
bool base64_decode(struct buffer *bytes, struct bytes text) MUST_CHECK;

// Appends `text` with each %XX replaced by its byte.
void percent_decode(struct buffer *bytes, struct bytes text);

// Appends `path` with the bytes that a URL's path cannot hold written as %XX.
void percent_encode(struct buffer *text, struct bytes path);
