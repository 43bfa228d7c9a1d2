unit_tests += {'intake': files('intake_test.c'), 'ranges': files('ranges_test.c')}
fuzzers += {'batch': files('batch_fuzzer.c')}
