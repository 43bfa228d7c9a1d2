sources += files('browser.c', 'watchdog.c')
