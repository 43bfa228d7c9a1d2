// The files of wcause's own server, which the browser would ask for without the run's token.
#pragma once

#include "collector/session.h"

bool is_served_by_us(const struct session *session, const char *url);

// Fills an empty buffer with the file that such a URL names.
bool served_read(const struct session *session, const char *url, struct buffer *body,
                 struct error *error) MUST_CHECK;
