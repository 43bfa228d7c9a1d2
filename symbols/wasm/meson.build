sources += files('debug_file.c', 'demangle.c', 'glue.c', 'go.c', 'homes.c', 'readable.c', 'runtimes.c', 'symbols.c')
if has_libdw
  sources += files('dwarf.c', 'elf_image.c', 'variables.c')
  libraries += libdw
else
  sources += files('dwarf_absent.c')
endif
