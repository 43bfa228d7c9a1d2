sources += files('init.c', 'leak_output.c', 'resources.c', 'scripts.c', 'symbols.c', 'trip.c')
bundles += {'init_recorder': files('page/recorder.ts')}
