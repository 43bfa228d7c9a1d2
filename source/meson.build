sources += files(
  'document.c',
  'functions.c',
  'json_input.c',
  'library.c',
  'lines.c',
  'place.c',
  'source_map.c',
  'tokens.c',
  'url.c',
)
