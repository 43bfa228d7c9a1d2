sources += files(
  'chart.c',
  'files.c',
  'groups.c',
  'hints.c',
  'html.c',
  'json.c',
  'junit.c',
  'sarif.c',
  'sarif_places.c',
  'suspects.c',
  'text.c',
  'wording.c',
)
assets += {'leak_style': files('leak.css')}

