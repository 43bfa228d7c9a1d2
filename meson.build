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

# macOS hides mkdtemp and much of its network headers from a strictly POSIX program.
if host_machine.system() == 'darwin'
  add_project_arguments('-D_DARWIN_C_SOURCE', language: 'c')
endif

graphviz = [dependency('libgvc', include_type: 'system'), dependency('libcgraph', include_type: 'system')]
if cc.compiles('#include <gvc.h>\nint f(void) { return agstrfree(0, 0, 1); }', dependencies: graphviz)
  add_project_arguments('-DAGSTRFREE_TAKES_KIND', language: 'c')
endif

libdw = [dependency('libdw', required: get_option('dwarf')), dependency('libelf', required: get_option('dwarf'))]
libiberty = cc.find_library('iberty', has_headers: 'libiberty/demangle.h', required: get_option('demangling'))
has_libdw = libdw[0].found() and libdw[1].found()
add_project_arguments(
  '-DHAS_LIBDW=@0@'.format(has_libdw.to_int()),
  '-DHAS_LIBIBERTY=@0@'.format(libiberty.found().to_int()),
  language: 'c',
)
summary({'DWARF (libdw)': has_libdw, 'Demangling (libiberty)': libiberty.found()}, bool_yn: true)

root = include_directories('.')
libraries = [
  dependency('libwebsockets'),
  dependency('libcjson', include_type: 'system'),
  dependency('libzstd'),
  dependency('libbrotlidec'),
  dependency('zlib'),
  graphviz,
  libiberty,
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
