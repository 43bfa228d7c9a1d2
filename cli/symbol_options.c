// The option that names debug modules, symbol maps, source maps and sources on disk.
#include "cli/symbol_options.h"

const struct option SYMBOL_OPTIONS[] = {
    {"symbols", OPTION_LIST, 0, "PATH",
     "Take names, lines and source from this file or folder: unstripped modules, Emscripten symbol "
     "maps, source maps and source files. May be repeated."},
    {0},
};

bool symbol_options_open(struct words paths, struct given_files **given, struct error *error)
{
    *given = paths.count ? given_open(paths.items, paths.count, error) : NULL;
    return *given || !paths.count || fail_in(error, "--symbols");
}
