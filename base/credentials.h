// Keeps the credentials in URLs out of traces: the user and password before the host, and the
// values of query and fragment parameters with names such as `access_token`.
#pragma once

#include "base/buffer.h"

// Appends `text`, which may hold any number of URLs, without their credentials.
void url_append_scrubbed(struct buffer *scrubbed, struct bytes text);

// The same, as a string that the caller frees.
char *url_without_credentials(const char *text) NEVER_NULL;

// Overwrites the credentials with asterisks, for source text whose columns must stay.
void url_mask_credentials(uint8_t *text, size_t size);
