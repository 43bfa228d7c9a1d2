unit_tests += {
  'channel': files('channel_test.c'),
  'intake': files('intake_test.c'),
  'ranges': files('ranges_test.c'),
}
fuzzers += {'batch': files('batch_fuzzer.c')}
