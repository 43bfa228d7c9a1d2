sources += files('library.c', 'mentions.c', 'place.c', 'python.c', 'resources.c', 'scripts.c', 'symbols.c')
subdir('source')
subdir('wasm')
