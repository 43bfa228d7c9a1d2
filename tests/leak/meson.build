unit_tests += {
  'leak_baseline': files('baseline_test.c'),
  'leak_defects': files('defects_test.c'),
  'leak_gate': files('gate_test.c'),
  'leak_judge': files('judge_test.c'),
  'leak_ranking': files('ranking_test.c'),
}
fuzzers += {
  'evidence': files('evidence_fuzzer.c'),
  'saved_result': files('saved_result_fuzzer.c'),
}

subdir('js')
