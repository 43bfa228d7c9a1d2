sources += files('recorder.c', 'steps.c', 'uploads.c')
bundles += {'init_recorder': files('page/recorder.ts')}
