sources += files('dominators.c', 'leak_share.c', 'trend.c')
