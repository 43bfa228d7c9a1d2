manual = executable('manual', 'completions.c', 'main.c', 'pages.c', dependencies: core)

man1 = get_option('mandir') / 'man1'
documents = [
  ['overview', 'wcause.1', man1],
  ['bash', 'wcause', get_option('datadir') / 'bash-completion/completions'],
  ['zsh', '_wcause', get_option('datadir') / 'zsh/site-functions'],
]
foreach command : 'record collect graph events why blame report leak init replay inspect instrument'.split()
  documents += [[command, 'wcause-@0@.1'.format(command), man1]]
endforeach

foreach document : documents
  custom_target(
    'manual-' + document[0],
    output: document[1],
    command: [manual, document[0]],
    capture: true,
    install: true,
    install_dir: document[2],
  )
endforeach
