unit_tests += {'filters': files('filters_test.c'), 'fold': files('fold_test.c')}
fuzzers += {
  'filter_list': files('filter_list_fuzzer.c'),
  'records': files('records_fuzzer.c', 'exercise.c'),
  'trace': files('trace_fuzzer.c', 'exercise.c'),
}
