unit_tests += {'linear_growth': files('growth_test.c')}
