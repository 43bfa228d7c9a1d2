subdir('build')
subdir('session')
subdir('analyses')
