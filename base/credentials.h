// Keeps credentials out of traces and reports: the user and password before a URL's host, the
// values of parameters with names such as `access_token`, bearer tokens and JSON Web Tokens.
#pragma once

#include "base/buffer.h"

// Appends `text`, which may hold any number of URLs, without their credentials.
void url_append_scrubbed(struct buffer *scrubbed, struct bytes text);

// The same, as a string that the caller frees.
char *url_without_credentials(const char *text) NEVER_NULL;

bool text_has_credentials(const char *text);

// Overwrites the credentials with asterisks, for source text whose columns must stay. It reaches
// into an inline source map too.
void url_mask_credentials(uint8_t *text, size_t size);

// The same for the first bytes of some data, which may end within a credential.
void url_mask_preview(uint8_t *data, size_t size);
