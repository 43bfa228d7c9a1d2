unit_tests += {'trace': files('trace_test.c')}
