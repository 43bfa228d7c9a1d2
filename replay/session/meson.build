sources += files('instance.c', 'moment.c', 'query.c', 'runner.c')
bundles += {'replay_runner': files('runner.ts')}
