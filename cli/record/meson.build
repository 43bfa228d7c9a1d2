sources += files('record.c')
sources += files('collect.c')
