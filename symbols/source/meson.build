sources += files('bindings.c', 'callbacks.c', 'callee.c', 'document.c', 'functions.c', 'lines.c')
sources += files('loaders.c', 'source_map.c', 'tokens.c')
