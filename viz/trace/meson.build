sources += files(
  'arrange.c',
  'authors.c',
  'blame_json.c',
  'blame_text.c',
  'dot.c',
  'dot_label.c',
  'dot_markup.c',
  'event_list.c',
  'graph_json.c',
  'graphviz.c',
  'perfetto.c',
  'report/data.c',
  'report/page.c',
  'roles.c',
  'summary.c',
  'tally.c',
  'titles.c',
  'why_json.c',
  'why_text.c',
  'wording.c',
)
assets += {'trace_style': files('report/trace.css')}
bundles += {'trace_script': files('report/main.ts')}
