// Visits every text of a report that may come from the page.
#include "leak/secrets.h"

#include "base/credentials.h"

struct scrubber {
    struct arena *arena;
    struct buffer scratch;
};

static void scrub(struct scrubber *scrubber, const char **text)
{
    if (!*text)
        return;
    scrubber->scratch.size = 0;
    url_append_scrubbed(&scrubber->scratch, bytes_of(*text));
    if (!bytes_are(buffer_bytes(&scrubber->scratch), *text))
        *text = arena_text(scrubber->arena, buffer_bytes(&scrubber->scratch));
}

static void scrub_each(struct scrubber *scrubber, const char **texts, size_t count)
{
    for (size_t i = 0; i < count; i++)
        scrub(scrubber, &texts[i]);
}

static void scrub_frame(struct scrubber *scrubber, struct frame *frame)
{
    const char **texts[] = {&frame->function, &frame->url, &frame->module, &frame->label,
                            &frame->script};
    for (size_t i = 0; i < LENGTH_OF(texts); i++)
        scrub(scrubber, texts[i]);
    if (!frame->source)
        return;
    struct buffer *lines = &scrubber->scratch;
    lines->size = 0;
    buffer_text(lines, frame->source->text);
    url_mask_credentials(lines->data, lines->size);
    if (bytes_are(buffer_bytes(lines), frame->source->text))
        return;
    struct excerpt *masked = arena_copy(scrubber->arena, frame->source, 1, sizeof *masked);
    masked->text = arena_text(scrubber->arena, buffer_bytes(lines));
    frame->source = masked;
}

// Such a frame is in one of the report's stacks, or a copy in its arena.
static void scrub_chosen_frame(struct scrubber *scrubber, const struct frame *frame)
{
    if (frame)
        scrub_frame(scrubber, (struct frame *)frame);
}

static void scrub_stack(struct scrubber *scrubber, struct leak_stack *stack)
{
    for (size_t i = 0; i < stack->stack.count; i++)
        scrub_frame(scrubber, &stack->stack.frames[i]);
    for (size_t i = 0; i < stack->asker.count; i++)
        scrub_frame(scrubber, &stack->asker.frames[i]);
    for (size_t i = 0; i < stack->cause_count; i++) {
        scrub(scrubber, &stack->cause[i].kind);
        scrub(scrubber, &stack->cause[i].label);
    }
    scrub(scrubber, &stack->action);
    scrub(scrubber, &stack->library_url);
}

static void scrub_leak(struct scrubber *scrubber, struct leak *leak)
{
    const char **texts[] = {&leak->title,   &leak->item,    &leak->context,
                            &leak->library, &leak->preview, &leak->note,
                            &leak->advice,  &leak->doubt,   &leak->remedy};
    for (size_t i = 0; i < LENGTH_OF(texts); i++)
        scrub(scrubber, texts[i]);
    scrub_each(scrubber, leak->paths, leak->path_count);
    scrub_each(scrubber, leak->raw_paths, leak->raw_path_count);
    scrub_chosen_frame(scrubber, leak->headline);
    for (size_t i = 0; i < leak->holder_count; i++) {
        scrub(scrubber, &leak->holders[i].reference);
        scrub(scrubber, &leak->holders[i].object);
    }
    for (size_t i = 0; i < leak->stack_count; i++)
        scrub_stack(scrubber, &leak->stacks[i]);
    for (size_t i = 0; i < leak->part_count; i++) {
        struct leak_part *part = &leak->parts[i];
        scrub(scrubber, &part->title);
        scrub(scrubber, &part->path);
        scrub(scrubber, &part->raw_title);
        scrub(scrubber, &part->raw_path);
        scrub_chosen_frame(scrubber, part->site);
    }
}

void leak_report_scrub(struct leak_report *report)
{
    struct scrubber scrubber = {&report->arena};
    scrub(&scrubber, &report->url);
    scrub(&scrubber, &report->script);
    scrub_each(&scrubber, report->warnings.items, report->warnings.count);
    for (size_t i = 0; i < report->leaks.count; i++)
        scrub_leak(&scrubber, &report->leaks.items[i]);
    for (size_t i = 0; i < report->suspects.count; i++)
        scrub_leak(&scrubber, &report->suspects.items[i]);
    for (size_t i = 0; i < report->heaps.count; i++)
        scrub(&scrubber, &report->heaps.items[i].name);
    for (size_t i = 0; i < report->states.count; i++)
        scrub(&scrubber, &report->states.items[i].name);
    buffer_free(&scrubber.scratch);
}
