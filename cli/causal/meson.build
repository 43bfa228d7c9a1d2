sources += files('blame.c', 'events.c', 'graph.c', 'job.c', 'report.c', 'why.c')
