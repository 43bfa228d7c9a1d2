// Graphviz's API, with the differences between its releases evened out.
#pragma once

#include "base/compiler.h"

// Newer releases define a macro of this name, and then undefine it.
#pragma push_macro("PRINTF_LIKE")
#undef PRINTF_LIKE
#include <gvc.h>
#include <gvplugin_textlayout.h>
#pragma pop_macro("PRINTF_LIKE")

// `bool`, or in older releases a type of Graphviz's own.
typedef __typeof__(((gvtextlayout_engine_t *)0)->textlayout(0, 0)) graphviz_bool;

// As gvContext, but it can measure text with no fonts. The caller calls gvFreeContext.
GVC_t *graphviz_new_context(void);

static inline void graphviz_free_html(Agraph_t *graph, char *text)
{
#ifdef AGSTRFREE_TAKES_KIND
    agstrfree(graph, text, true);
#else
    agstrfree(graph, text);
#endif
}
