// Browsers in snaps. A snap has a /tmp of its own, where a profile would be out of our reach.
#pragma once

#include "base/arena.h"

// If `program` starts a snap, a new folder that both it and we can reach; otherwise NULL. The
// caller deletes it.
const char *snap_new_folder(const char *program, struct arena *arena);

// Deletes the parents of such a folder if they are empty, as they are when the snap never ran.
void snap_remove_parents(const char *folder);
