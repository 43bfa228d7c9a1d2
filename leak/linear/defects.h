// Decides which sites are one defect.
#pragma once

#include "leak/linear/sites.h"

// Joins the parts of one structure, a growing container and what it holds, what a rare path
// leaves behind, and all that one call
// from JavaScript leaves in a module that has no names to tell its insides apart by.
void defects_join(struct allocation_sites *sites);
