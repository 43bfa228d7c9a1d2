sources += files('init.c', 'leak_output.c', 'resources.c', 'scripts.c', 'symbols.c')
