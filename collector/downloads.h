// Keeps what an unattended page downloads out of the user's own folder.
#pragma once

#include "collector/session.h"

// Call it once the session has its tab, and before that loads a page.
void downloads_contain(struct session *session);
