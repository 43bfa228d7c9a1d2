sources += files(
  'causes.c',
  'course.c',
  'doubts.c',
  'evidence.c',
  'fields.c',
  'gate.c',
  'identity.c',
  'ignore.c',
  'judge.c',
  'ranking.c',
  'report.c',
  'room.c',
  'saved.c',
  'schedule.c',
)

subdir('js')
subdir('linear')
subdir('run')
