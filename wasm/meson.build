subdir('heap')
subdir('record')
subdir('symbols')
