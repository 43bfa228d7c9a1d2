// Decides which strands are one defect.
#pragma once

#include "leak/linear/strands.h"

// Joins the parts of one structure, a growing container and what it holds, and all that one call
// from JavaScript leaves in a module that has no names to tell its insides apart by.
void defects_join(struct strands *strands);
