// Builds a cgraph with a cluster for each context, and writes it or lays it out.
#include "viz/trace/dot.h"

#include <gvc.h>

#include "viz/trace/dot_label.h"
#include "viz/trace/wording.h"

enum { MOST_LAID_OUT = 1500 };

#define FONT "Helvetica,Arial,sans-serif"

struct default_value {
    int kind;
    const char *name;
    const char *value;
};

// Only an attribute that has a default can be set.
static const struct default_value DEFAULTS[] = {
    {AGRAPH, "rankdir", "LR"},
    {AGRAPH, "newrank", "true"}, // ranks across clusters, so that a worker comes after its cause
    {AGRAPH, "nodesep", "0.22"},
    {AGRAPH, "ranksep", "0.3"},
    {AGRAPH, "pad", "0.2"},
    {AGRAPH, "fontname", FONT},
    {AGRAPH, "fontsize", "11"},
    {AGRAPH, "fontcolor", FAINT_COLOUR},
    {AGRAPH, "labeljust", "l"},
    {AGRAPH, "labelloc", "b"},
    {AGRAPH, "label", ""},
    {AGRAPH, "style", "rounded,filled"},
    {AGRAPH, "color", "#d8dce3"},
    {AGRAPH, "fillcolor", "#f6f7f9"},
    {AGNODE, "shape", "box"},
    {AGNODE, "style", "rounded,filled"},
    {AGNODE, "margin", "0.14,0.05"},
    {AGNODE, "fontname", FONT},
    {AGNODE, "fontsize", "11"},
    {AGNODE, "fontcolor", "#1b2029"},
    {AGNODE, "color", "#aab2bf"},
    {AGNODE, "fillcolor", "white"},
    {AGNODE, "penwidth", "1"},
    {AGNODE, "label", ""},
    {AGEDGE, "fontname", FONT},
    {AGEDGE, "fontsize", "9"},
    {AGEDGE, "fontcolor", "#1b2029"},
    {AGEDGE, "color", "#3c4452"},
    {AGEDGE, "style", "solid"},
    {AGEDGE, "arrowsize", "0.7"},
    {AGEDGE, "weight", "8"},
    {AGEDGE, "label", ""},
};

struct drawing {
    const struct graph *graph;
    struct fold fold;
    uint32_t focus;
    Agraph_t *root;
    Agnode_t **nodes;
    struct buffer label;
};

// Graphviz copies every string that it is given, but older releases do not say so with const.
static void set(void *object, const char *name, const char *value)
{
    agset(object, (char *)name, (char *)value);
}

// Uses up drawing->label. agset takes a reference of its own to the string, so ours is given back.
static void set_label(struct drawing *drawing, void *object)
{
    if (!drawing->label.size)
        return;
    char *markup = agstrdup_html(drawing->root, (char *)buffer_string(&drawing->label));
    set(object, "label", markup);
    agstrfree(drawing->root, markup);
    drawing->label.size = 0;
}

static Agraph_t *cluster_of(struct drawing *drawing, uint32_t context)
{
    if (drawing->graph->contexts.count == 1)
        return drawing->root;
    struct caption name = format_caption("cluster_%u", context);
    Agraph_t *cluster = agsubg(drawing->root, name.text, 0);
    if (cluster)
        return cluster;
    cluster = agsubg(drawing->root, name.text, 1);
    set(cluster, "labelloc", "t");
    buffer_text(&drawing->label, "<b>");
    label_text(&drawing->label, context_caption(drawing->graph, context).text);
    buffer_text(&drawing->label, "</b>");
    set_label(drawing, cluster);
    return cluster;
}

static Agnode_t *add_node(struct drawing *drawing, const struct fold_node *folded)
{
    uint32_t first = folded->events.items[0];
    Agraph_t *cluster = cluster_of(drawing, drawing->graph->events.items[first].context);
    struct caption name = format_caption("%u", first);
    Agnode_t *node = agnode(cluster, name.text, 1);
    label_node(&drawing->label, drawing->graph, folded);
    set_label(drawing, node);
    if (folded->has_error) {
        set(node, "color", BAD_COLOUR);
        set(node, "fillcolor", "#fdecee");
    } else if (folded->has_unknown) {
        set(node, "color", WARNING_COLOUR);
        set(node, "fillcolor", "#fff5dc");
    } else if (folded->has_root) {
        set(node, "color", GOOD_COLOUR);
        set(node, "fillcolor", "#e4f5ea");
    } else if (folded->cost.wasm_calls) {
        set(node, "color", WASM_COLOUR);
        set(node, "fillcolor", "#f5f0ff");
    }
    if (first == drawing->focus)
        set(node, "penwidth", "3");
    return node;
}

static void add_edge(struct drawing *drawing, const struct fold_edge *folded)
{
    Agedge_t *edge =
        agedge(drawing->root, drawing->nodes[folded->from], drawing->nodes[folded->to], NULL, 1);
    label_edge(&drawing->label, drawing->graph, folded);
    set_label(drawing, edge);
    if (folded->sample->kind == EDGE_REGISTRATION) {
        set(edge, "style", "dashed");
        set(edge, "color", "#9aa3b1");
        set(edge, "fontcolor", "#6f7989");
        set(edge, "weight", "1");
    } else if (folded->sample->kind == EDGE_JOIN) {
        set(edge, "color", ACCENT_COLOUR);
        set(edge, "fontcolor", ACCENT_COLOUR);
    }
}

// Graphviz would print its messages itself, and takes no pointer along with the function that gets
// them instead.
static struct error last_message;

static int keep_message(char *text)
{
    if (strlen(text) > strlen("Warning: "))
        error_set(&last_message, "%.*s", (int)strcspn(text, "\n"), text);
    return 0;
}

// Boxes are wide, so a deep graph reads best downwards, and a broad one across.
static bool is_deep(const struct fold *fold)
{
    uint32_t *depths = memory_new(fold->nodes.count, sizeof *depths);
    uint32_t *breadths = memory_new(fold->nodes.count, sizeof *breadths);
    for (size_t i = 0; i < fold->edges.count; i++) {
        struct fold_edge edge = fold->edges.items[i];
        if (edge.from < edge.to)
            depths[edge.to] = MAX_OF(depths[edge.to], depths[edge.from] + 1);
    }
    uint32_t depth = 0;
    uint32_t breadth = 0;
    for (size_t i = 0; i < fold->nodes.count; i++) {
        breadths[depths[i]]++;
        depth = MAX_OF(depth, depths[i] + 1);
        breadth = MAX_OF(breadth, breadths[depths[i]]);
    }
    free(depths);
    free(breadths);
    return depth >= breadth;
}

static struct drawing draw(const struct graph *graph, struct fold_settings settings)
{
    struct drawing drawing = {graph, fold_graph(graph, settings), settings.focus};
    agseterrf(keep_message);
    drawing.root = agopen("causes", Agdirected, NULL);
    for (size_t i = 0; i < LENGTH_OF(DEFAULTS); i++)
        agattr(drawing.root, DEFAULTS[i].kind, (char *)DEFAULTS[i].name, (char *)DEFAULTS[i].value);
    if (is_deep(&drawing.fold))
        set(drawing.root, "rankdir", "TB");
    drawing.nodes = memory_new(drawing.fold.nodes.count, sizeof *drawing.nodes);
    for (size_t i = 0; i < drawing.fold.nodes.count; i++)
        drawing.nodes[i] = add_node(&drawing, &drawing.fold.nodes.items[i]);
    for (size_t i = 0; i < drawing.fold.edges.count; i++)
        add_edge(&drawing, &drawing.fold.edges.items[i]);
    label_legend(&drawing.label, graph, &drawing.fold);
    set_label(&drawing, drawing.root);
    return drawing;
}

static void drawing_free(struct drawing *drawing)
{
    agclose(drawing->root);
    fold_free(&drawing->fold);
    buffer_free(&drawing->label);
    free(drawing->nodes);
}

bool write_dot(FILE *stream, const struct graph *graph, struct fold_settings settings,
               struct error *error)
{
    struct drawing drawing = draw(graph, settings);

    // A write that fails shows in the stream, whose owner can tell the cause.
    bool ok = agwrite(drawing.root, stream) == 0 || ferror(stream) ||
              fail(error, "Graphviz could not write the graph");
    drawing_free(&drawing);
    return ok;
}

// Into memory, since Graphviz ends the process when a write to a file fails.
static bool render(GVC_t *context, Agraph_t *root, FILE *stream)
{
    if (gvLayout(context, root, "dot") != 0)
        return false;
    char *text = NULL;
    size_t size = 0;
    FILE *memory = open_memstream(&text, &size);
    bool ok = memory && gvRender(context, root, "svg", memory) == 0;
    ok = memory && fclose(memory) == 0 && ok;
    if (ok)
        fwrite(text, 1, size, stream);
    free(text);
    gvFreeLayout(context, root);
    return ok;
}

bool write_svg(FILE *stream, const struct graph *graph, struct fold_settings settings,
               struct error *error)
{
    GVC_t *context = gvContext();
    struct drawing drawing = draw(graph, settings);
    bool ok = false;
    if (drawing.fold.nodes.count > MOST_LAID_OUT) {
        error_set(
            error,
            "%zu nodes are too many to lay out; the limit is %d\n"
            "Leave out --all, add --around EVENT, or browse every event with `wcause report`.",
            drawing.fold.nodes.count, MOST_LAID_OUT);
    } else {
        ok = render(context, drawing.root, stream) ||
             fail(error,
                  "Graphviz could not draw the graph: %s\n"
                  "Check that its dot and SVG plugins are installed, or use --format dot.",
                  last_message.message);
    }
    drawing_free(&drawing);
    gvFreeContext(context);
    return ok;
}
