// Tells a chain from the top down: the finding, then each event and the line that led to the next.
#include "causal/chain.h"
#include "viz/stack_text.h"
#include "viz/trace/summary.h"
#include "viz/trace/tally.h"
#include "viz/trace/titles.h"
#include "viz/trace/why.h"
#include "viz/trace/wording.h"
#include "viz/units.h"

enum { NAMES_SHOWN = 3, CALLERS_SHOWN = 3, OTHER_EDGES_SHOWN = 4, NAME_WIDTH = 100 };

// How far a step may be from either end of a chain, and be shown with its source, or at all.
enum { STEPS_IN_FULL = 2, STEPS_SHOWN = 6 };

struct telling {
    struct terminal out;
    const struct graph *graph;
    const struct why *why;
    struct authors authors;
    const char *margin;
    bool is_brief;
};

static void begin_line(const struct telling *telling, enum style style, const char *word)
{
    terminal_print(&telling->out, STYLE_FAINT, "%s", telling->margin);
    terminal_print(&telling->out, style, "%s", word);
}

static void end_line(const struct telling *telling)
{
    putc('\n', telling->out.stream);
}

static void quote(const struct telling *telling, enum style style, struct caption caption)
{
    terminal_quote(&telling->out, style, caption.text);
}

static void print_place(const struct telling *telling, struct stack stack)
{
    const struct frame *frame = stack_culprit(stack);
    if (!frame)
        return;
    terminal_print(&telling->out, STYLE_PLAIN, " at ");
    quote(telling, STYLE_PLACE, frame_place(frame));
    struct caption name = telling->why->unfolded ? frame_name(frame) : function_caption(frame);
    if (*name.text && (frame->label || *frame->function))
        quote(telling, STYLE_PLAIN, format_caption(" in %s", name.text));
}

// Ends a line with the place of a stack, and shows its source and its other frames below.
static void print_code(const struct telling *telling, struct stack stack)
{
    print_place(telling, stack);
    end_line(telling);
    struct caption margin = format_caption("%s  ", telling->margin);
    if (stack.count)
        print_source(&telling->out, stack_culprit(stack), margin.text);
    if (stack.count > 1)
        print_stack(&telling->out, stack, margin.text, telling->why->unfolded);
}

// The app's line, and below it the lines of the app's that called that.
static void print_own_code(const struct telling *telling, struct stack stack,
                           const struct frame *own)
{
    print_place(telling, own ? (struct stack){(struct frame *)own, 1} : stack);
    end_line(telling);
    if (!own || own->library || telling->is_brief)
        return;
    print_source(&telling->out, own, format_caption("%s  ", telling->margin).text);
    size_t callers = 0;
    for (const struct frame *frame = own + 1; frame < stack.frames + stack.count; frame++) {
        if (frame->library || callers++ >= CALLERS_SHOWN)
            continue;
        begin_line(telling, STYLE_FAINT, "  called");
        print_place(telling, (struct stack){(struct frame *)frame, 1});
        end_line(telling);
    }
}

static void print_action(const struct telling *telling, uint32_t event, uint32_t index)
{
    const struct action *action = graph_action(telling->graph, event, index);
    struct stack stack = graph_stack(telling->graph, event, action->stack);
    begin_line(telling, STYLE_PLAIN, "");
    if (telling->why->unfolded) {
        quote(telling, STYLE_STRONG,
              cut_caption(graph_text(telling->graph, action->name), NAME_WIDTH));
        print_code(telling, stack);
        return;
    }
    quote(telling, STYLE_STRONG,
          cut_caption(action_caption(&telling->authors, event, index).text, NAME_WIDTH));
    print_own_code(telling, stack, stack_author(&telling->authors, event, action->stack)->own);
}

static void print_names(const struct telling *telling, uint32_t event, enum note_kind kind,
                        const char *heading)
{
    const struct note *wanted = telling->why->selection.note;
    name_tally names = tally_for_display(telling->graph, &event, 1, kind);
    size_t shown = 0;
    for (size_t i = 0; i < names.count; i++) {
        struct named_count item = names.items[i];
        bool is_wanted = wanted && wanted->kind == kind && wanted->name == item.name;
        bool is_due = is_wanted || telling->why->unfolded;
        if (shown >= NAMES_SHOWN && !is_due)
            continue;
        const char *name = graph_text(telling->graph, item.name);
        struct caption readable =
            kind == NOTE_MARK ? format_caption("%s", name) : wasm_caption(name);
        if (!*readable.text && !is_due)
            continue;
        if (shown++)
            terminal_print(&telling->out, STYLE_PLAIN, ", ");
        else
            begin_line(telling, STYLE_FAINT, heading);
        quote(telling, is_wanted ? STYLE_STRONG : STYLE_PLAIN,
              cut_caption(is_due ? name : readable.text, NAME_WIDTH));
        if (item.count > 1)
            terminal_print(&telling->out, STYLE_FAINT, " ×%s", in_count(item.count, "").text);
    }
    if (shown && shown < names.count)
        terminal_print(&telling->out, STYLE_FAINT, ", and %zu more", names.count - shown);
    if (!shown && kind == NOTE_EXPORT && names.count) {
        begin_line(telling, STYLE_FAINT, heading);
        quote(telling, STYLE_PLAIN, module_calls_caption(telling->graph, &event, 1));
        shown++;
    }
    if (shown)
        end_line(telling);
    vec_free(&names);
}

// A second action of the same event says little, and so does an `await` that the title names.
static bool is_worth_telling(const struct telling *telling, const struct step *step,
                             const struct edge *edge, uint32_t before)
{
    if (edge == step->edge)
        return false;
    if (telling->why->unfolded || !step->edge || edge->kind == EDGE_JOIN)
        return true;
    if (edge->kind == EDGE_TRIGGER)
        return edge->from != step->edge->from && edge->from != before;
    bool is_promise = string_equal(
        graph_text(telling->graph, telling->graph->events.items[step->event].kind), "promise");
    return edge_author(&telling->authors, edge)->own && !(is_promise && edge->from == before);
}

// `before` is the event of the step before, or NO_INDEX.
static void print_other_edges(const struct telling *telling, const struct step *step,
                              uint32_t before)
{
    static const char *const HEADINGS[EDGE_KINDS] = {"also needed ", "registered by ",
                                                     "also waited for "};
    const struct graph *graph = telling->graph;
    size_t count = 0;
    struct edges edges = graph_edges(graph, step->event);
    for (const struct edge *edge = edges.first; edge < edges.end; edge++) {
        if (!is_worth_telling(telling, step, edge, before) ||
            (count++ >= OTHER_EDGES_SHOWN && !telling->why->unfolded))
            continue;
        const struct action *action = graph_action(graph, edge->from, edge->action);
        struct stack stack = graph_stack(graph, edge->from, action->stack);
        begin_line(telling, STYLE_FAINT, HEADINGS[edge->kind]);
        quote(telling, STYLE_PLAIN,
              format_caption("#%u %s: %s", edge->from,
                             event_phrase(&telling->authors, edge->from).text,
                             action_caption(&telling->authors, edge->from, edge->action).text));
        print_place(telling, stack);
        end_line(telling);

        // Where input calls a listener directly, this is the only line of code that there is to
        // show.
        bool is_only_code = !step->edge || graph->events.items[step->edge->from].is_root;
        const struct frame *own = edge_author(&telling->authors, edge)->own;
        if (own && !own->library && edge->kind == EDGE_REGISTRATION && is_only_code)
            print_source(&telling->out, own, format_caption("%s  ", telling->margin).text);
    }
    if (count > OTHER_EDGES_SHOWN && !telling->why->unfolded) {
        begin_line(telling, STYLE_FAINT,
                   format_caption("and %zu more\n", count - OTHER_EDGES_SHOWN).text);
    }
}

static void print_event(const struct telling *telling, const struct step *step, uint32_t before)
{
    const struct graph *graph = telling->graph;
    const struct event *event = &graph->events.items[step->event];
    terminal_print(&telling->out, STYLE_FAINT, "#%u ", step->event);
    quote(telling, STYLE_STRONG, event_name(&telling->authors, step->event));
    if (event->is_root)
        terminal_print(&telling->out, STYLE_GOOD, "  root cause");
    else if (!step->edge)
        terminal_print(&telling->out, STYLE_WARNING, "  cause unknown");
    terminal_print(&telling->out, STYLE_FAINT, "  (at %s", moment_caption(event->start_us).text);
    if (event->duration_us)
        terminal_print(&telling->out, STYLE_FAINT, ", took %s", in_time(event->duration_us).text);
    if (event->context != (step->edge ? graph->events.items[step->edge->from].context : 0))
        quote(telling, STYLE_FAINT,
              format_caption(", in %s", context_caption(graph, event->context).text));
    terminal_print(&telling->out, STYLE_FAINT, ")\n");
    print_other_edges(telling, step, before);
    print_names(telling, step->event, NOTE_MARK, "marks ");
    if (telling->is_brief)
        return;
    print_names(telling, step->event, NOTE_EXPORT, "calls Wasm: ");
    print_names(telling, step->event, NOTE_IMPORT, "Wasm calls out: ");
}

static void print_loop(const struct telling *telling, const struct step *step)
{
    const struct graph *graph = telling->graph;
    terminal_print(&telling->out, STYLE_FAINT, "#%u ", step->first_event);
    quote(telling, STYLE_STRONG, event_name(&telling->authors, step->first_event));
    terminal_print(&telling->out, STYLE_FAINT, "  (at %s)\n",
                   moment_caption(graph->events.items[step->first_event].start_us).text);
    terminal_print(&telling->out, STYLE_PLAIN, " ┊  a loop: it comes round %s",
                   in_count(step->turns, "time").text);
    if (step->edge && step->skipped >= step->turns) {
        quote(telling, STYLE_PLAIN,
              format_caption(", by way of %s",
                             event_phrase(&telling->authors, step->edge->from).text));
    }
    terminal_print(&telling->out, STYLE_FAINT, " (--all shows each)\n ▼\n");
}

static void print_errors(const struct telling *telling, uint32_t event)
{
    const struct note *wanted = telling->why->selection.note;
    struct notes notes = graph_notes(telling->graph, event);
    for (const struct note *note = notes.first; note < notes.end; note++) {
        if (note->kind != NOTE_ERROR || (wanted && wanted->kind == NOTE_ERROR && note != wanted))
            continue;
        begin_line(telling, STYLE_BAD, "throws ");
        quote(telling, STYLE_STRONG, format_caption("%s", graph_text(telling->graph, note->name)));
        print_code(telling, graph_stack(telling->graph, event, note->detail));
    }
}

// From the action, through the style sheets, modules and redirects that lay between.
static void print_request(const struct telling *telling, const struct request *request)
{
    const struct graph *graph = telling->graph;
    VEC(const struct request *) way = {0};
    for (const struct request *at = request; at;) {
        vec_push(&way, at);
        const struct request *parent =
            at->parent == NO_INDEX ? NULL : &graph->requests.items[at->parent];
        at = parent && parent->event == at->event && parent->action == at->action ? parent : NULL;
    }
    print_action(telling, request->event, request->action);
    for (size_t i = way.count; i-- > 0;) {
        const struct request *at = way.items[i];
        begin_line(telling, STYLE_FAINT,
                   at->is_redirect     ? "which redirects to "
                   : i + 1 < way.count ? "which loads "
                                       : "loads ");
        quote(telling, STYLE_STRONG, url_caption(graph, graph_text(graph, at->url)));
        quote(telling, STYLE_FAINT, format_caption("  %s", outcome_caption(graph, at).text));
        end_line(telling);
    }
    vec_free(&way);
}

static struct caption subject_caption(const struct telling *telling)
{
    const struct why *why = telling->why;
    const struct graph *graph = why->graph;
    const struct note *note = why->selection.note;
    if (why->subject.member)
        return format_caption("its event");
    if (why->selection.request)
        return format_caption(
            "the request for %s",
            url_caption(graph, graph_text(graph, why->selection.request->url)).text);
    if (!note)
        return format_caption("#%u %s", why->selection.event,
                              event_phrase(&telling->authors, why->selection.event).text);
    struct caption name = cut_caption(graph_text(graph, note->name), NAME_WIDTH);
    if (note->kind == NOTE_EXPORT)
        return format_caption("the call to %s in %s", name.text,
                              graph_module(graph, why->selection.event, note));
    return format_caption("the %s \"%s\"", note->kind == NOTE_MARK ? "mark" : "error", name.text);
}

static void print_finding(const struct telling *telling, const struct chain *chain)
{
    const struct graph *graph = telling->graph;
    const struct selection *selection = &telling->why->selection;
    uint32_t first = chain->steps.items[0].event;
    const struct event *root = &graph->events.items[first];
    uint64_t start = graph->events.items[selection->event].start_us;
    bool is_whole_event = !selection->note && !selection->request;
    quote(telling, STYLE_STRONG, subject_caption(telling));
    if (first == selection->event && is_whole_event) {
        terminal_print(&telling->out, root->is_root ? STYLE_GOOD : STYLE_WARNING, "%s",
                       root->is_root ? " is a root cause" : " has an unknown cause");
    } else {
        terminal_print(&telling->out, STYLE_PLAIN,
                       root->is_root ? " comes from " : " goes back to ");
        quote(telling, root->is_root ? STYLE_GOOD : STYLE_WARNING,
              event_phrase(&telling->authors, first));
        if (start > root->start_us)
            terminal_print(&telling->out, STYLE_PLAIN, ", %s earlier",
                           in_time((double)(start - root->start_us)).text);
        if (!root->is_root)
            terminal_print(&telling->out, STYLE_WARNING, ", whose cause is unknown");
    }
    end_line(telling);
    if (selection->matches > 1) {
        terminal_print(
            &telling->out, STYLE_FAINT, "note: this is match %s of %s; add #N for another\n",
            in_count(selection->ordinal, "").text, in_count(selection->matches, "").text);
    }
    end_line(telling);
}

static void print_subject(struct telling *telling, const struct why_subject *subject)
{
    telling->margin = "";
    terminal_quote(&telling->out, STYLE_STRONG, subject->text);
    print_code(telling, subject->stack);
    if (subject->doubt) {
        terminal_print(&telling->out, STYLE_WARNING, "note: ");
        terminal_quote(&telling->out, STYLE_PLAIN, subject->doubt);
        end_line(telling);
    }
    if (telling->why->selection.event != NO_INDEX)
        end_line(telling);
}

// What lies between the event `before` and the later `event`: the app's action, and then all that
// libraries did as one step.
static void print_way(const struct telling *telling, uint32_t before, uint32_t event)
{
    VEC(uint32_t) plumbing = {0};
    const struct edge *edge = graph_cause(telling->graph, event);
    for (; edge->from != before; edge = graph_cause(telling->graph, edge->from))
        vec_push(&plumbing, edge->from);
    print_action(telling, before, edge->action);
    if (plumbing.count) {
        const struct authors *authors = &telling->authors;
        terminal_print(&telling->out, STYLE_FAINT, " ┊  ");
        quote(telling, STYLE_PLAIN, libraries_caption(authors, plumbing.items, plumbing.count));
        quote(telling, STYLE_FAINT,
              format_caption(
                  ": %s  (%s)", doings_caption(authors, plumbing.items, plumbing.count).text,
                  ids_caption(vec_last(&plumbing), plumbing.items[0], plumbing.count).text));
        end_line(telling);
    }
    terminal_print(&telling->out, STYLE_FAINT, " ▼\n");
    vec_free(&plumbing);
}

static void print_chain(struct telling *telling, const struct chain *chain)
{
    size_t count = chain->steps.count;
    bool is_long = !telling->why->unfolded && count > 2 * STEPS_IN_FULL + 2;
    bool has_gap = !telling->why->unfolded && count > 2 * STEPS_SHOWN + 2;
    for (size_t i = 0; i < count; i++) {
        const struct step *step = &chain->steps.items[i];
        uint32_t before = i ? step[-1].event : NO_INDEX;
        if (has_gap && i == STEPS_SHOWN) {
            terminal_print(&telling->out, STYLE_FAINT, " ┊  %s (--all shows each)\n ▼\n",
                           in_count(count - STEPS_SHOWN - STEPS_SHOWN, "more step").text);
            i = count - STEPS_SHOWN;
            step = &chain->steps.items[i];
        } else if (i) {
            print_way(telling, before, step->first_event);
        }
        if (step->turns > 1)
            print_loop(telling, step);
        telling->margin = i + 1 < count ? " │  " : "    ";
        telling->is_brief = is_long && i >= STEPS_IN_FULL && count - i > STEPS_IN_FULL;
        print_event(telling, step, before);
    }
}

void write_why_text(FILE *stream, const struct why *why)
{
    struct telling telling = {terminal_of(stream), why->graph, why};
    uint32_t event = why->selection.event;
    if (why->subject.member)
        print_subject(&telling, &why->subject);
    if (event == NO_INDEX)
        return;
    telling.authors = authors_of(why->graph);
    struct chain chain = why->unfolded
                             ? chain_of(why->graph, event)
                             : chain_of_app(why->graph, event, telling.authors.library_of);
    print_finding(&telling, &chain);
    print_chain(&telling, &chain);
    if (why->selection.request)
        print_request(&telling, why->selection.request);
    print_errors(&telling, event);
    chain_free(&chain);
    authors_free(&telling.authors);
}
