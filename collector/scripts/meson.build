sources += files('live_scripts.c', 'sources.c')
