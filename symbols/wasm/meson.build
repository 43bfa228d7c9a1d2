sources += files('debug_file.c', 'demangle.c', 'dwarf.c', 'elf_image.c', 'glue.c', 'go.c', 'homes.c')
sources += files('readable.c', 'runtimes.c', 'symbols.c', 'variables.c')
libraries += [dependency('libdw'), dependency('libelf'), cc.find_library('iberty')]
