unit_tests += {
  'heap_digits': files('digits_test.c'),
  'heap_graph': files('graph_test.c'),
}
fuzzers += {'snapshot': files('fuzz_snapshot.c')}
