// libdw reads only ELF, so a module's DWARF sections are wrapped in an ELF file in memory.
#pragma once

#include "base/buffer.h"
#include "wasm/module.h"

// Fills an empty buffer.
void elf_image_build(struct buffer *image, const struct wasm_module *module);
