sources += files('files.c', 'http.c', 'server.c')
