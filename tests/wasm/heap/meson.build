fuzzers += {'scratch': files('fuzz_scratch.c')}
