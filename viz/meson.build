sources += files('inspection.c', 'json.c', 'stack_text.c', 'terminal.c', 'units.c')

subdir('html')
subdir('trace')
subdir('leak')
