sources += files(
  'describe.c',
  'driver.c',
  'driver_operations.c',
  'driver_parts.c',
  'driver_reads.c',
  'ir.c',
  'linked.c',
  'manifest.c',
  'plan.c',
  'recording.c',
  'retype.c',
  'script.c',
  'sections.c',
  'standalone.c',
  'translate.c',
  'watch.c',
)
bundles += {'replay_host': files('host/main.ts')}
