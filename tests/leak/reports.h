// Builds small leak reports for the tests of the ranking and the gate.
#pragma once

#include "leak/identity.h"
#include "leak/ranking.h"

// Something that grows under a line of the app, in a library's function.
struct sample {
    const char *function;
    const char *url;
    uint32_t line;
    const char *code;
    const char *path;

    const char *title;
    const char *library_code; // NULL where the library has no source
    double bytes;             // 1000 by default
    bool is_suspect;
};

static inline const struct excerpt *excerpt_of(struct arena *arena, const char *code, uint32_t line)
{
    return code ? arena_copy(arena, &(struct excerpt){code, line}, 1, sizeof(struct excerpt))
                : NULL;
}

// The leak stays valid until the next is added.
static inline struct leak *add_sample(struct leak_report *report, struct sample sample)
{
    struct arena *arena = &report->arena;
    struct frame frames[] = {
        {"Store.put", "http://h/node_modules/store/index.js", 5, .library = true,
         .source = excerpt_of(arena, sample.library_code, 5)},
        {sample.function, sample.url, sample.line,
         .source = excerpt_of(arena, sample.code, sample.line)},
    };
    struct leak_stack stack = {1, .stack = {arena_copy(arena, frames, 2, sizeof *frames), 2}};
    struct leak leak = {
        .title = sample.title,
        .paths = arena_copy(arena, &sample.path, 1, sizeof sample.path),
        .path_count = 1,
        .bytes_per_round = sample.bytes > 0 ? sample.bytes : 1000,
        .stacks = arena_copy(arena, &stack, 1, sizeof stack),
        .stack_count = 1,
        .doubt = sample.is_suspect ? "The run ended early." : NULL,
        .remedy = sample.is_suspect ? "Run it for longer." : NULL,
    };
    vec_push(&report->leaks, leak);
    return &vec_last(&report->leaks);
}

static inline struct leak_report ranked_report(const struct sample *samples, size_t count)
{
    struct leak_report report = {0};
    for (size_t i = 0; i < count; i++)
        add_sample(&report, samples[i]);
    ranking_apply(&report);
    leak_report_identify(&report);
    return report;
}

#define RANKED(...)                                                                                \
    ranked_report((struct sample[]){__VA_ARGS__},                                                  \
                  sizeof((struct sample[]){__VA_ARGS__}) / sizeof(struct sample))

static inline struct sample as_suspect(struct sample sample)
{
    sample.is_suspect = true;
    return sample;
}

static inline struct sample with_bytes(struct sample sample, double bytes)
{
    sample.bytes = bytes;
    return sample;
}
