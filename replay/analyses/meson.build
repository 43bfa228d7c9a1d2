sources += files('dump.c', 'last_write.c', 'query.c', 'verify.c')
