sources += files('graph_json.c')
