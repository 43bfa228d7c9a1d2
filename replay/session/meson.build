sources += files('instance.c', 'moment.c', 'runner.c')
bundles += {'replay_runner': files('runner.ts')}
