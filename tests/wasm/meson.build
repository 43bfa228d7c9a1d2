fuzzers += {'wasm': files('fuzz_wasm.c')}
