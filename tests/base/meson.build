unit_tests += {
  'containers': files('containers_test.c'),
  'encoding': files('encoding_test.c'),
  'file': files('file_test.c'),
  'url': files('url_test.c'),
}
