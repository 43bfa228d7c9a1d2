// The parsers of the sections.
#pragma once

#include "wasm/parser.h"

// Each reads the payload of a section that is not custom, or the name section.
void parse_section(struct parser *parser, enum wasm_section_id id);
void parse_names(struct wasm_module *module, struct bytes payload);
