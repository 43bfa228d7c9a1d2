// Keeps pictures of the page for the report.
#pragma once

#include "collector/session.h"

// Writes the tab as it is now to the trace, as the loop's next state. It may lack its picture.
void screenshots_add(struct session *session, const char *name);
