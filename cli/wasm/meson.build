sources += files('instrument.c')
