unit_tests += {'viz_encoding': files('encoding_test.c')}
