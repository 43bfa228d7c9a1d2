// Tells the sites of a leaked structure apart by how their blocks point to one another.
#pragma once

#include "leak/linear/sites.h"
#include "leak/report.h"

// One for each site, once they have been joined into defects. The caller frees it.
enum stack_role *shapes_find(const struct allocation_sites *sites);
