# Each folder adds to these lists. A dictionary maps a program's name to its sources.
unit_tests = {}
fuzzers = {}
test_tools = {} # programs that the Node tests run

foreach folder : ['base', 'trace', 'collector', 'wasm', 'symbols', 'causal', 'leak', 'viz']
  subdir(folder)
endforeach

cmocka = dependency('cmocka', required: get_option('tests'))
if cmocka.found()
  foreach name, files : unit_tests
    test(name, executable(name + '_test', files, dependencies: [core, cmocka]), timeout: 300)
  endforeach
  foreach name, files : test_tools
    executable(name, files, dependencies: core)
  endforeach
endif

if get_option('fuzzers')
  foreach name, files : fuzzers
    executable(name + '_fuzzer', files, dependencies: core, link_args: '-fsanitize=fuzzer')
  endforeach
endif
