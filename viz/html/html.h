// Markup in which text from a page stays text, and the shell of a self-contained page.
#pragma once

#include <stdio.h>

#include "base/bytes.h"
#include "base/compiler.h"

// Safe in HTML, SVG and XML, between tags or in a quoted attribute. Control characters and
// text-direction overrides are shown as escapes, and invalid UTF-8 is replaced.
void html_text(FILE *stream, struct bytes text);

// As fprintf, but every %s goes through html_text. It knows %s, %d, %u, %zu, %f and %.Nf.
void html_printf(FILE *stream, const char *format, ...) PRINTF_LIKE(2, 3);

// Writes all up to and with <body>: page.css, then `style`, and a policy that forbids the network.
void html_begin(FILE *stream, const char *title, struct bytes style);

// Writes `script`, which may be empty, and closes the page.
void html_end(FILE *stream, struct bytes script);
