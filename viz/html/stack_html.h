// Stacks and source excerpts in the HTML report.
#pragma once

#include <stdio.h>

#include "base/frame.h"

// The lines around a frame, with its call marked. Nothing if it has no source.
void write_excerpt(FILE *stream, const struct frame *frame);

// A row for each frame, with its line of source beside it. Runs of library frames are folded.
void write_frames(FILE *stream, struct stack stack);
