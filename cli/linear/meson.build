sources += files('allocator_options.c', 'inspect.c', 'inspection.c', 'linear.c', 'wrappers.c')
