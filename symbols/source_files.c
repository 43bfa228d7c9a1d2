// Loads a source file, and looks for signs that it is not the one that was compiled.
#include "symbols/source_files.h"

#include <ctype.h>
#include <strings.h>

#include "base/url.h"
#include "symbols/given/sources.h"
#include "symbols/library.h"
#include "symbols/place.h"
#include "symbols/source/document.h"

// A copy or a checkout writes its files in any order.
enum { COPYING_SECONDS = 2 };

static bool starts_as_page(struct bytes text)
{
    static const char *const STARTS[] = {"<!doctype html", "<html"};
    struct cursor cursor = cursor_of(text);
    while (isspace(cursor_peek(&cursor)))
        cursor_byte(&cursor);
    for (size_t i = 0; i < LENGTH_OF(STARTS); i++)
        if (cursor_left(&cursor) >= strlen(STARTS[i]) &&
            strncasecmp((const char *)cursor.at, STARTS[i], strlen(STARTS[i])) == 0)
            return true;
    return false;
}

bool is_page_instead(struct bytes text, const char *url)
{
    static const char MARK[] = "\xef\xbb\xbf";
    if (bytes_start_with(text, MARK))
        text = (struct bytes){text.data + strlen(MARK), text.size - strlen(MARK)};
    struct bytes name = url_file_name(url);
    if (is_code_name(name))
        return is_html(text);
    char *copy = memory_copy(name.data, name.size);
    bool may_be_page = strstr(copy, ".htm") || !*copy;
    free(copy);
    return !may_be_page && starts_as_page(text);
}

static struct source_file load_given(struct resources *resources, const char *url,
                                     struct provenance provenance)
{
    struct given_files *given = resources->fetcher.given;
    const struct given_file *file =
        given && !is_library_url(url)
            ? given_find_source(given, url, provenance.is_trusted, resources->trace)
            : NULL;
    struct source_file source = {0};
    struct buffer text = {0};
    struct error error;
    if (file && given_read(file, &text, &error))
        source = (struct source_file){bytes_of(arena_text(&resources->arena, buffer_bytes(&text))),
                                      file};
    else if (file)
        given_refuse(given, file, short_url(url).text, error.message, resources->trace);
    if (source.given && provenance.built && file->modified > provenance.built + COPYING_SECONDS)
        trace_warn(resources->trace,
                   "--symbols: %s is newer than the module, so the source shown may not be the one "
                   "that was built",
                   file->path);
    buffer_free(&text);
    return source;
}

struct source_file source_file_load(struct resources *resources, const char *url,
                                    struct provenance provenance)
{
    struct source_file source = load_given(resources, url, provenance);
    struct error unused;
    if (source.given || !resources_load(resources, url, &source.text, &unused) ||
        !is_page_instead(source.text, url))
        return source;
    if (!is_library_url(url))
        trace_warn(resources->trace,
                   "the source of %s is not shown, since the server answers with a page of HTML; "
                   "give its folder with --symbols",
                   short_url(url).text);
    return (struct source_file){0};
}

bool source_file_has_place(struct resources *resources, const struct given_file *file,
                           const struct lines *lines, const struct frame *frame)
{
    size_t size = lines_text(lines, frame->line - 1).size;
    if (size > 0 && frame->column <= size + 1)
        return true;
    given_refuse(resources->fetcher.given, file, short_url(frame->url).text,
                 "it is not the source that was built: it has no code where a frame points",
                 resources->trace);
    return false;
}
