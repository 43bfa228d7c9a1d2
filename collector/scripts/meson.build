sources += files('calls.c', 'documents.c', 'fetches.c', 'keeper.c', 'live_scripts.c', 'needs.c')
sources += files('responses.c', 'served.c', 'shelf.c', 'sources.c')
