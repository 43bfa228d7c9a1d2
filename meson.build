project(
  'wcause',
  'c',
  version: '1.0.0',
  license: 'MIT',
  meson_version: '>=1.0',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_XOPEN_SOURCE=700',
  '-D_FILE_OFFSET_BITS=64',
  '-DWCAUSE_VERSION="@0@"'.format(meson.project_version()),
  cc.get_supported_arguments(
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wmissing-prototypes',
    '-Wvla',
    '-Wno-missing-field-initializers',
  ),
  language: 'c',
)

root = include_directories('.')
libraries = [
  dependency('libwebsockets'),
  dependency('libcjson', include_type: 'system'),
  dependency('libzstd'),
  dependency('libbrotlidec'),
  dependency('zlib'),
  dependency('threads'),
  cc.find_library('m'),
]

# Each folder adds to these lists.
sources = []          # C for this machine
portable_sources = [] # C for this machine and, built as Wasm, for the page
generated = []        # targets that TypeScript imports as "generated/NAME"
bundles = {}          # asset name: the entry point of TypeScript to bundle and embed
assets = {}           # asset name: a file to embed as it is

subdir('tools')
foreach folder : ['base', 'trace', 'wasm', 'symbols', 'agent', 'collector', 'causal', 'leak', 'replay', 'viz', 'cli']
  subdir(folder)
endforeach

foreach name, entry : bundles
  assets += {
    name: custom_target(
      input: entry,
      output: name + '.js',
      depfile: name + '.d',
      depends: generated,
      command: [bundle, esbuild, '@INPUT@', '@OUTPUT@', '@DEPFILE@'],
    ),
  }
endforeach
foreach name, file : assets
  sources += custom_target(input: file, output: name + '_asset.c', command: [embed, name, '@INPUT@', '@OUTPUT@'])
endforeach

core = declare_dependency(
  link_with: static_library('core', sources, portable_sources, include_directories: root, dependencies: libraries),
  include_directories: root,
  dependencies: libraries,
)
wcause = executable('wcause', 'cli/main.c', dependencies: core, install: true)

subdir('cli/manual')
install_data('LICENSE', 'README.md', install_dir: get_option('datadir') / 'doc/wcause')
install_subdir('docs', install_dir: get_option('datadir') / 'doc/wcause')

subdir('tests')
subdir('bench')
