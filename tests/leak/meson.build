unit_tests += {'leak_gate': files('gate_test.c')}
unit_tests += {'leak_baseline': files('baseline_test.c')}
unit_tests += {'leak_ranking': files('ranking_test.c')}
fuzzers += {'saved_result': files('saved_result_fuzzer.c')}
subdir('js')
subdir('linear')
unit_tests += {'leak_judge': files('judge_test.c')}
