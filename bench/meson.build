# Programs that make inputs for the benchmarks, by name.
bench_tools = {}

subdir('causal')
subdir('heap')
subdir('replay')

foreach name, files : bench_tools
  executable(name, files, dependencies: core, build_by_default: false)
endforeach
