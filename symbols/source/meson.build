sources += files('document.c', 'functions.c', 'lines.c', 'source_map.c', 'tokens.c')
