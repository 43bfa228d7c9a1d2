sources += files('inspect.c')
