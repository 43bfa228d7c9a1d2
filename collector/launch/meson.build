sources += files('browser.c', 'candidates.c', 'greeting.c', 'reasons.c', 'snap.c', 'watchdog.c')
