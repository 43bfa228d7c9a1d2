sources += files('init.c', 'leak_output.c', 'trip.c')
bundles += {'init_recorder': files('page/recorder.ts')}
