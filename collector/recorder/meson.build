sources += files('steps.c')
bundles += {'init_recorder': files('page/recorder.ts')}
