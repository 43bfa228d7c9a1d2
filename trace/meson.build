sources += files('reader.c', 'records.c', 'trace.c', 'writer.c')

write_records = executable(
  'write_records',
  'write_records.c',
  include_directories: root,
  native: true,
)
generated += custom_target(output: 'records.ts', command: write_records, capture: true)
