sources += files('recorder.c', 'steps.c')
bundles += {'init_recorder': files('page/recorder.ts')}
