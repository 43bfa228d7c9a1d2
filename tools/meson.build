esbuild = find_program('esbuild')
bundle = find_program('bundle')
embed = executable('embed', 'embed.c', native: true)
