sources += files('draft.c', 'init.c', 'leak_output.c', 'resources.c', 'scripts.c', 'symbols.c')
bundles += {'init_recorder': files('page/recorder.ts')}
