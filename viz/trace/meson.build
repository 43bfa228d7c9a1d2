sources += files(
  'blame_json.c',
  'blame_text.c',
  'dot.c',
  'dot_label.c',
  'event_list.c',
  'graph_json.c',
  'perfetto.c',
  'why_json.c',
  'why_text.c',
  'wording.c',
)
libraries += [dependency('libgvc', include_type: 'system'), dependency('libcgraph', include_type: 'system')]
