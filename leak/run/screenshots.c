// Writes `loop_state` records.
#include "leak/run/screenshots.h"

#include <math.h>

// A tab in the background may never draw.
static const double PATIENCE_SECONDS = 10;

void screenshots_add(struct session *session, const char *name)
{
    struct buffer png = {0};
    struct buffer records = {0};
    struct error error;
    double timeout = session_set_timeout(session, fmin(session_timeout(session), PATIENCE_SECONDS));
    if (!session_screenshot(session, &png, &error))
        png.size = 0;
    session_set_timeout(session, timeout);
    loop_state_record_write(&records,
                            (struct loop_state_record){bytes_of(name), buffer_bytes(&png)});
    session_write(session, buffer_bytes(&records));
    buffer_free(&records);
    buffer_free(&png);
}
