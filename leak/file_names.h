// The names of an app's files, without what a build adds to them.
#pragma once

#include "base/bytes.h"

// "app", of "app.3f9a1c.js" and "app-Bq7_x2Zk.min.js"; nothing of a name that is all hash. Ids
// are made from it, so it cannot change.
struct bytes file_stem(const char *url);

// The words of a name: "user" and "list", of "user-list.3f9a1c.min.js".
struct file_words {
    uint64_t hash;
    uint64_t hash_before_tail; // without the end where a bundler puts its hash; 0 if it has none
    bool tail_is_hash;
};

struct file_words file_words_of(const char *url);

// Whether they can be builds of one file.
bool file_words_agree(struct file_words a, struct file_words b);
