sources += files('ir.c', 'plan.c', 'recording.c', 'script.c', 'translate.c')
