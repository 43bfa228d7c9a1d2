// Graphviz's API, with the differences between its releases evened out.
#pragma once

#include "base/compiler.h"

// Newer releases define a macro of this name, and then undefine it.
#pragma push_macro("PRINTF_LIKE")
#undef PRINTF_LIKE
#include <gvc.h>
#pragma pop_macro("PRINTF_LIKE")

static inline void graphviz_free_html(Agraph_t *graph, char *text)
{
#ifdef AGSTRFREE_TAKES_KIND
    agstrfree(graph, text, true);
#else
    agstrfree(graph, text);
#endif
}
