sources += files(
  'browser_options.c',
  'command.c',
  'format.c',
  'help.c',
  'messages.c',
  'nearest.c',
  'options.c',
)

foreach folder : ['causal', 'leak', 'linear', 'output', 'record', 'replay', 'wasm']
  subdir(folder)
endforeach
