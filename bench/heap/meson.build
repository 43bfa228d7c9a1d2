bench_tools += {'make_snapshot': files('make_snapshot.c')}
