sources += files('files.c', 'fit.c', 'maps.c', 'modules.c', 'sources.c', 'symbol_map.c')
