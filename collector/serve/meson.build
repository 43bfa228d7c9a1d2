sources += files('files.c', 'http.c', 'lookup.c', 'server.c')
