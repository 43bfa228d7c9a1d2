// What a live run is asked to do.
#pragma once

#include "collector/session.h"
#include "leak/judge.h"

// Told of a run's progress. Texts last for the call.
struct run_listener {
    void (*on_waiting)(void); // for another program's first call of wcause.round()
    void (*on_rounds)(unsigned first, unsigned last, unsigned planned);
    void (*on_growth)(const char *what, const struct judgement *judgement); // once for each
    void (*on_diagnosis)(void);
};

// It borrows all that it points to.
struct run_settings {
    // With neither a script nor a URL, another program drives the browser that the session joins.
    const char *script;
    const char *url;           // in place of the script's, or NULL
    double round_seconds;      // with a URL and no script; else 0
    unsigned rounds;           // 0 for the default
    long extra_rounds;         // negative for the default, which also limits the time
    const char *keep_folder;   // for snapshots, or NULL
    const char *allocator;     // as allocator_add_named takes it, or ""
    struct given_files *given; // those of --symbols, or NULL
    bool with_screenshots;
    struct session_settings session; // its trace is kept if it has a path
    struct run_listener listener;
};
