sources += files('report.c')

subdir('js')
subdir('linear')
