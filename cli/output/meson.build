sources += files('init.c')
