unit_tests += {
  'bindings': files('bindings_test.c'),
  'callbacks': files('callbacks_test.c'),
  'functions': files('functions_test.c'),
  'glue': files('glue_test.c'),
  'library': files('library_test.c'),
  'readable': files('readable_test.c'),
  'source_map': files('source_map_test.c'),
  'source_text': files('source_text_test.c'),
}
if libiberty.found()
  unit_tests += {'demangle': files('demangle_test.c')}
endif
fuzzers += {
  'debug_info': files('debug_info_fuzzer.c'),
  'source_map': files('source_map_fuzzer.c'),
}
