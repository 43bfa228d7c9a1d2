sources += files('leak.c')
