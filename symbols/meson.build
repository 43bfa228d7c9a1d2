sources += files('library.c', 'place.c', 'resources.c', 'scripts.c', 'symbols.c')
subdir('source')
subdir('wasm')
