// Builds a cgraph of a folded graph, and writes it or lays it out.
#include "viz/trace/dot.h"

#include "viz/trace/arrange.h"
#include "viz/trace/dot_label.h"
#include "viz/trace/graphviz.h"
#include "viz/trace/roles.h"
#include "viz/trace/wording.h"

enum { MOST_LAID_OUT = 1500, NODE_MARGINS = 24 };

#define FONT "Helvetica,Arial,sans-serif"

struct default_value {
    int kind;
    const char *name;
    const char *value;
};

// Only an attribute that has a default can be set.
static const struct default_value DEFAULTS[] = {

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
    {AGEDGE, "minlen", "1"},
    {AGEDGE, "label", ""},
};

struct drawing {
    const struct graph *graph;
    struct fold_settings settings;
    struct authors authors;
    struct role *roles;
    struct fold fold;
    Agraph_t *root;
    Agnode_t **nodes;
    struct markup *labels; // by node
};

// Graphviz copies every string that it is given, but older releases do not say so with const.
static void set(void *object, const char *name, const char *value)
{
    agset(object, (char *)name, (char *)value);
}

// For those that have no default: Graphviz heeds `newrank` even if it is empty, and then cannot
// pack.
static void set_for_graph(struct drawing *drawing, const char *name, const char *value)
{
    agattr(drawing->root, AGRAPH, (char *)name, (char *)value);
}

// Uses up `label`. agset takes a reference of its own to the string, so ours is given back.
static void set_label(struct drawing *drawing, void *object, struct markup *label)
{
    char *text = agstrdup_html(drawing->root, (char *)markup_end(label));
    set(object, "label", text);
    graphviz_free_html(drawing->root, text);
    markup_free(label);
}

// A folded node may have events of several contexts.
static Agraph_t *cluster_of(struct drawing *drawing, uint32_t context)
{
    if (drawing->graph->contexts.count == 1 || !drawing->settings.keep_all)
        return drawing->root;
    struct caption name = format_caption("cluster_%u", context);
    Agraph_t *cluster = agsubg(drawing->root, name.text, 0);
    if (cluster)
        return cluster;
    cluster = agsubg(drawing->root, name.text, 1);
    set(cluster, "labelloc", "t");
    struct markup label = {0};
    markup_title(&label, FAINT_COLOUR, context_caption(drawing->graph, context).text);
    set_label(drawing, cluster, &label);
    return cluster;
}

static void add_node(struct drawing *drawing, size_t index)
{
    const struct fold_node *folded = &drawing->fold.nodes.items[index];
    uint32_t first = folded->events.items[0];
    Agraph_t *cluster = cluster_of(drawing, drawing->graph->events.items[first].context);
    struct caption name = format_caption("%u", first);
    Agnode_t *node = agnode(cluster, name.text, 1);
    drawing->nodes[index] = node;
    set_label(drawing, node, &drawing->labels[index]);
    if (folded->has_error) {
        set(node, "color", BAD_COLOUR);
        set(node, "fillcolor", "#fdecee");
    } else if (folded->cause == CAUSE_IS_UNKNOWN) {
        set(node, "color", WARNING_COLOUR);
        set(node, "fillcolor", "#fff5dc");
    } else if (folded->cause == CAUSE_IS_ROOT) {
        set(node, "color", GOOD_COLOUR);
        set(node, "fillcolor", "#e4f5ea");
    } else if (folded->is_plumbing) {
        set(node, "color", "#d0d5dd");
        set(node, "fillcolor", "#eef0f3");
    } else if (folded->cost.wasm_calls) {
        set(node, "color", WASM_COLOUR);
        set(node, "fillcolor", "#f5f0ff");
    }
    if (first == drawing->settings.focus)
        set(node, "penwidth", "3");
}

static void add_edge(struct drawing *drawing, const struct fold_edge *folded, uint32_t drop)
{
    Agedge_t *edge =
        agedge(drawing->root, drawing->nodes[folded->from], drawing->nodes[folded->to], NULL, 1);
    if (drop > 1)
        set(edge, "minlen", format_caption("%u", drop).text);
    if (drawing->settings.keep_all && !folded->is_of_tree) {
        struct markup label = {0};
        label_edge(&label, &drawing->authors, folded->sample);
        set_label(drawing, edge, &label);
    }
    if (folded->sample->kind == EDGE_REGISTRATION) {
        set(edge, "style", "dashed");
        set(edge, "color", "#9aa3b1");
        set(edge, "weight", "1");
    } else if (folded->sample->kind == EDGE_JOIN) {
        set(edge, "color", ACCENT_COLOUR);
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

static void add_in_order(struct drawing *drawing)
{
    set_for_graph(drawing, "rankdir", is_deep(&drawing->fold) ? "TB" : "LR");
    set_for_graph(drawing, "newrank", "true"); // so that a worker's cluster comes after its cause
    for (size_t i = 0; i < drawing->fold.nodes.count; i++)
        add_node(drawing, i);
    for (size_t i = 0; i < drawing->fold.edges.count; i++)
        add_edge(drawing, &drawing->fold.edges.items[i], 1);
}

// Graphviz lays out each tree by itself, and packs them in the order of their first nodes.
static void add_arranged(struct drawing *drawing)
{
    const struct fold *fold = &drawing->fold;
    unsigned *widths = memory_new(fold->nodes.count, sizeof *widths);
    for (size_t i = 0; i < fold->nodes.count; i++)
        widths[i] = drawing->labels[i].width + NODE_MARGINS;
    struct arrangement plan = arrange(fold, widths);
    set_for_graph(drawing, "pack", "24");
    set_for_graph(drawing, "packmode", format_caption("array_it%u", plan.columns).text);
    for (size_t i = 0; i < fold->nodes.count; i++)
        add_node(drawing, plan.order[i]);
    for (size_t i = 0; i < fold->edges.count; i++)
        add_edge(drawing, &fold->edges.items[i], plan.drops[i]);
    free(plan.order);
    free(plan.drops);
    free(widths);
}

static struct drawing draw(const struct graph *graph, struct fold_settings settings)
{
    struct drawing drawing = {graph, settings, authors_of(graph)};
    drawing.roles = roles_of(&drawing.authors);
    drawing.fold = fold_graph(graph, drawing.roles, settings);
    agseterrf(keep_message);
    drawing.root = agopen("causes", Agdirected, NULL);
    for (size_t i = 0; i < LENGTH_OF(DEFAULTS); i++)
        agattr(drawing.root, DEFAULTS[i].kind, (char *)DEFAULTS[i].name, (char *)DEFAULTS[i].value);
    drawing.nodes = memory_new(drawing.fold.nodes.count, sizeof *drawing.nodes);
    drawing.labels = memory_new(drawing.fold.nodes.count, sizeof *drawing.labels);
    for (size_t i = 0; i < drawing.fold.nodes.count; i++)
        label_node(&drawing.labels[i], &drawing.authors, drawing.roles,
                   &drawing.fold.nodes.items[i]);
    if (settings.keep_all)
        add_in_order(&drawing);
    else
        add_arranged(&drawing);
    struct markup legend = {0};
    label_legend(&legend, graph, &drawing.fold);
    set_label(&drawing, drawing.root, &legend);
    return drawing;
}

static void drawing_free(struct drawing *drawing)
{
    agclose(drawing->root);
    fold_free(&drawing->fold);
    authors_free(&drawing->authors);
    free(drawing->roles);
    free(drawing->nodes);
    free(drawing->labels);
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
    GVC_t *context = graphviz_new_context();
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
