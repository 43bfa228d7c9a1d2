unit_tests += {'linear_growth': files('growth_test.c')}
fuzzers += {'scratch': files('fuzz_scratch.c')}
