sources += files('gate.c', 'identity.c', 'ignore.c', 'report.c', 'saved.c')

subdir('js')
subdir('linear')
