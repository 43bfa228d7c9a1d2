sources += files('replay.c', 'save.c')
