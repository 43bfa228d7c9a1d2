sources += files('json.c', 'terminal.c', 'units.c')

subdir('trace')
subdir('leak')
