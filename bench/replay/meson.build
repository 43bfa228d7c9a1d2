bench_tools += {'count_events': files('count_events.c')}
