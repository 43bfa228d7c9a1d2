sources += files(
  'baseline.c',
  'causes.c',
  'course.c',
  'doubts.c',
  'evidence.c',
  'fields.c',
  'file_names.c',
  'gate.c',
  'identity.c',
  'ignore.c',
  'judge.c',
  'likeness.c',
  'measurements.c',
  'ranking.c',
  'report.c',
  'room.c',
  'saved.c',
  'schedule.c',
)

subdir('js')
subdir('linear')
subdir('run')
