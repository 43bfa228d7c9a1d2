sources += files('trip.c')
bundles += {'init_recorder': files('page/recorder.ts')}
