// The options by which a user names an allocator that cannot be found.
#include "cli/allocator_options.h"

#include "wasm/heap/named.h"

#define FIELD(name) offsetof(struct allocator_options, name)

const struct option ALLOCATOR_OPTIONS[] = {
    {"malloc", OPTION_LIST, FIELD(mallocs), "FUNCTION",
     "The module's malloc: a name, export or index. Give other parameters than C's as in "
     "\"alloc(_,size)\"."},
    {"free", OPTION_LIST, FIELD(frees), "FUNCTION", "Its free(pointer)."},
    {"realloc", OPTION_LIST, FIELD(reallocs), "FUNCTION", "Its realloc(pointer,size)."},
    {"calloc", OPTION_LIST, FIELD(callocs), "FUNCTION", "Its calloc(count,size)."},
    {"memalign", OPTION_LIST, FIELD(memaligns), "FUNCTION", "Its memalign(align,size)."},
    {0},
};

static void add_lines(struct buffer *text, const char *role, struct words functions)
{
    for (size_t i = 0; i < functions.count; i++)
        buffer_printf(text, "%s %s\n", role, functions.items[i]);
}

bool allocator_options_text(const struct allocator_options *options, struct buffer *text,
                            struct error *error)
{
    size_t start = text->size;
    add_lines(text, "malloc", options->mallocs);
    add_lines(text, "free", options->frees);
    add_lines(text, "realloc", options->reallocs);
    add_lines(text, "calloc", options->callocs);
    add_lines(text, "memalign", options->memaligns);
    if (text->size > start && (!options->mallocs.count || !options->frees.count))
        return fail(error, "to name an allocator, give both --malloc and --free");
    struct bytes lines = {text->data ? text->data + start : NULL, text->size - start};
    return allocator_add_named(NULL, lines, NULL, error);
}
