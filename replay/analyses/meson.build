sources += files('answers.c', 'dump.c', 'last_write.c', 'verify.c')
