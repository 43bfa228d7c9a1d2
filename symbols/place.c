// Writes the names and places of frames.
#include "symbols/place.h"

#include "base/text.h"
#include "base/url.h"
#include "symbols/library.h"
#include "symbols/python.h"

enum { LONG_PATH = 64, FOLD_FILES = 2 };

static struct caption take_caption(struct buffer *text)
{
    static const char CUT[] = "…";
    struct caption caption = {0};
    if (text->size >= sizeof caption.text) {
        text->size = sizeof caption.text - sizeof CUT;
        while (text->size && (text->data[text->size] & 0xc0) == 0x80)
            text->size--;
        buffer_text(text, CUT);
    }
    const char *contents = buffer_string(text);
    memcpy(caption.text, contents, text->size);
    buffer_free(text);
    return caption;
}

struct caption frame_name(const struct frame *frame)
{
    struct buffer text = {0};
    if (frame->label || *frame->function)
        buffer_text(&text, frame->label ? frame->label : frame->function);
    else if (frame->module)
        buffer_printf(&text, "function %u", frame->index);
    else
        buffer_text(&text, "(anonymous)");
    return take_caption(&text);
}

bool has_nameless_frame(struct stack stack)
{
    for (size_t i = 0; i < stack.count; i++)
        if (stack.frames[i].module && stack.frames[i].library && !*stack.frames[i].function)
            return true;
    return false;
}

static void append_short_url(struct buffer *text, const char *url)
{
    struct cursor path = cursor_of(url_source_path(url));
    if (url_has_scheme(url, "data:") || url_has_scheme(url, "blob:")) {
        buffer_printf(text, "(%.4s URL)", url);
        return;
    }
    if (url_in_packages(url).size)
        path = cursor_of(url_in_packages(url));

    size_t whole = cursor_left(&path);
    const uint8_t *slash;
    while (cursor_left(&path) > LONG_PATH && (slash = memchr(path.at + 1, '/', LONG_PATH)))
        path.at = slash;
    buffer_text(text, cursor_left(&path) < whole ? "…" : "");
    percent_decode(text, cursor_bytes(&path, cursor_left(&path)));
    if (url_is_web(url) && !url_file_name(url).size)
        buffer_text(text, "(index)");
}

struct caption short_url(const char *url)
{
    struct buffer text = {0};
    append_short_url(&text, url);
    return take_caption(&text);
}

struct caption frame_place(const struct frame *frame)
{
    struct buffer text = {0};
    if (frame->module && !frame->line && !*frame->url) {
        buffer_printf(&text, "%s+0x%x", frame->module, frame->offset);
        return take_caption(&text);
    }
    append_short_url(&text, frame->url);
    if (!text.size)
        buffer_text(&text, frame->line ? "(eval)" : "(built-in)");
    if (frame->line)
        buffer_printf(&text, ":%u", frame->line);
    if (frame->line && frame->column)
        buffer_printf(&text, ":%u", frame->column);
    return take_caption(&text);
}

// From the least likely to be the code that the developer has to change.
enum interest { INTEREST_NONE, IN_PACKAGE, IN_GLUE, IN_GENERATED_CODE, OWN_FUNCTION, OWN_LINE };

// A name alone may be that of a library which was linked in; but Go's package "main" is no library.
static bool is_surely_own(const struct frame *frame)
{
    return frame->module && (*frame->url || string_starts_with(frame->function, "main."));
}

static enum interest interest_of(const struct frame *frame, bool has_wasm)
{
    // What keeps a Python object is as often the JavaScript that asked for it.
    if (is_python_frame(frame))
        return frame->library ? INTEREST_NONE : OWN_FUNCTION;
    if (!frame->library)
        return frame->line || is_surely_own(frame) ? OWN_LINE : OWN_FUNCTION;
    if (frame->module || !frame->line || !*frame->url)
        return INTEREST_NONE;
    // An app that is minified looks like a library, but does not lie where libraries do.
    if (is_library_url(frame->url))
        return IN_PACKAGE;
    // It may be bundled with glue, too, which has a part only in calls to and from Wasm.
    return frame->glue && has_wasm ? IN_GLUE : IN_GENERATED_CODE;
}

const struct frame *stack_culprit(struct stack stack)
{
    const struct frame *best = stack.count ? stack.frames : NULL;
    enum interest best_interest = INTEREST_NONE;
    bool has_wasm = false;
    for (size_t i = 0; i < stack.count; i++)
        has_wasm |= stack.frames[i].module != NULL;
    for (size_t i = 0; i < stack.count && best_interest < OWN_LINE; i++) {
        enum interest interest = interest_of(&stack.frames[i], has_wasm);
        if (interest > best_interest) {
            best = &stack.frames[i];
            best_interest = interest;
        }
    }
    return best;
}

size_t stack_fold(struct stack stack, size_t first)
{
    const struct frame *culprit = stack_culprit(stack);
    if (!culprit || culprit->library)
        return 0;
    size_t end = first;
    while (end < stack.count && stack.frames[end].library)
        end++;
    return end - first > 1 ? end - first : 0;
}

static struct bytes file_of(const struct frame *frame)
{
    return frame->module ? bytes_of(frame->module) : url_file_name(frame->url);
}

struct caption fold_caption(const struct frame *frames, size_t count)
{
    struct bytes files[FOLD_FILES + 1];
    size_t file_count = 0;
    for (size_t i = count; i-- > 0 && file_count <= FOLD_FILES;) {
        struct bytes file = file_of(&frames[i]);
        size_t seen = 0;
        while (seen < file_count && !bytes_equal(files[seen], file))
            seen++;
        if (file.size && seen == file_count)
            files[file_count++] = file;
    }

    struct buffer text = {0};
    buffer_printf(&text, "%zu library frames", count);
    for (size_t i = 0; i < file_count; i++) {
        buffer_text(&text, i == 0 ? " in " : i + 1 == file_count ? " and " : ", ");
        percent_decode(&text, i < FOLD_FILES ? files[i] : bytes_of("others"));
    }
    if (*frames[count - 1].function)
        buffer_printf(&text, ", entered at %s", frame_name(&frames[count - 1]).text);
    return take_caption(&text);
}
