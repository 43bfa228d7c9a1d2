sources += files('files.c', 'groups.c', 'json.c', 'junit.c', 'sarif.c', 'text.c', 'wording.c')

subdir('../html')
