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
bool text_is_utf8(struct bytes text);

// Appends `saved` as UTF-8 with LF line ends and no byte-order mark. Takes UTF-8, UTF-16 and
// UTF-32, marked or not. A line of bytes that is not UTF-8 is read as Windows-1252. Refuses a NUL
// and anything else, naming the line.
bool text_decode(struct bytes saved, struct buffer *text, struct error *error) MUST_CHECK;

struct text_encoding {
    size_t unit; // in bytes: 1, 2 or 4
    bool big_endian;
};

// Tells by a file's first four bytes.
struct text_encoding text_encoding_of(struct bytes start);

// For UTF-16 or UTF-32 that comes in pieces: appends the piece's whole characters as UTF-8, and
// gives how many bytes they took. Line ends and a byte-order mark stay.
size_t text_narrow(struct text_encoding encoding, struct bytes piece, struct buffer *text);

void base64_encode(struct buffer *text, struct bytes bytes);

// Appends the bytes; false if `text` is not base64.
bool base64_decode(struct buffer *bytes, struct bytes text) MUST_CHECK;

// Appends `text` with each %XX replaced by its byte.
void percent_decode(struct buffer *bytes, struct bytes text);

// Appends `path` with the bytes that a URL's path cannot hold written as %XX.
void percent_encode(struct buffer *text, struct bytes path);
