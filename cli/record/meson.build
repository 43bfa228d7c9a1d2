sources += files('collect.c', 'record.c', 'recording.c')
