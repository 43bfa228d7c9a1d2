unit_tests += {
  'wasm_decode': files('decode_test.c'),
  'wasm_rewrite': files('rewrite_test.c'),
}
fuzzers += {'wasm': files('fuzz_wasm.c')}
subdir('heap')
