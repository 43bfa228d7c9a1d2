sources += files('allocator_options.c', 'awaiters.c', 'inspect.c', 'inspection.c', 'linear.c', 'wrappers.c')
