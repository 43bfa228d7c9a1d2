sources += files('demangle.c', 'dwarf.c', 'elf_image.c', 'glue.c', 'symbols.c')
libraries += [dependency('libdw'), dependency('libelf'), cc.find_library('iberty')]
