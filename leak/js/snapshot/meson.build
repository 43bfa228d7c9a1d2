sources += files('digits.c', 'input.c', 'layout.c', 'parser.c', 'pipe.c', 'reader.c', 'snapshot.c')
