sources += files('chain.c', 'draft.c', 'graph.c', 'order.c', 'requests.c', 'select.c')
