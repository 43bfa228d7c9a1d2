// The scripts inside an HTML document.
#pragma once

#include "base/bytes.h"

bool is_html(struct bytes text);

// The text of the <script> element that a byte offset lies in; NULL data if it lies in none.
struct bytes embedded_script(struct bytes html, size_t offset);
