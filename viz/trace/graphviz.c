// A plugin that measures text for Graphviz where it has no fonts. Its own estimate takes no notice
// of bold type, and is too narrow for the fonts that most Linux machines show.
#include "viz/trace/graphviz.h"

#include "viz/trace/dot_markup.h"

#define BOLD_FACTOR 1.15
#define LINE_HEIGHT 1.17
#define BASELINE 0.93

static graphviz_bool measure(textspan_t *span, char **font_path)
{
    (void)font_path;
    double ems = markup_width_of(span->str) / 100.0;
    double size = span->font->size;
    span->size.x = ems * size * (span->font->flags & HTML_BF ? BOLD_FACTOR : 1);
    span->size.y = LINE_HEIGHT * size;
    span->yoffset_layout = BASELINE * size;
    span->yoffset_centerline = 0.1 * size;
    span->layout = NULL;
    span->free_layout = NULL;
    return true;
}

GVC_t *graphviz_new_context(void)
{
    // At this quality, any other plugin that measures text is preferred.
    enum { QUALITY = -1, LOAD_ON_DEMAND = 1 };
    static gvtextlayout_engine_t engine = {measure};
    static gvplugin_installed_t plugins[] = {{0, "textlayout", QUALITY, &engine}, {0}};
    static gvplugin_api_t apis[] = {{API_textlayout, plugins}, {0}};
    static gvplugin_library_t library = {"wcause", apis};
    static const lt_symlist_t BUILT_IN[] = {{"gvplugin_wcause_LTX_library", &library}, {0}};
    return gvContextPlugins(BUILT_IN, LOAD_ON_DEMAND);
}
