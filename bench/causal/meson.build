bench_tools += {'make_trace': files('make_trace.c')}
