// Uses the settler of loop scripts, with no patience for a document that keeps changing.
#include "leak/run/drivers/rest.h"

void rest_start(struct rest *rest, struct session *session)
{
    settler_start(&rest->settler, session);
    rest->settler.is_restless = true;
}

static bool has_no_requests(void *settler)
{
    return ((const struct settler *)settler)->in_flight.count == 0;
}

bool rest_wait(struct rest *rest, double seconds, struct error *error)
{
    struct settler *settler = &rest->settler;
    return session_wait(settler->session, has_no_requests, settler, seconds, error) <=
               WAIT_TIMED_OUT &&
           settler_wait(settler, error);
}

void rest_note_round(struct rest *rest)
{
    const struct realm *page = session_page(rest->settler.session);
    if (rest->rounds++ == 0)
        rest->page = page;
    rest->has_reloaded |= page != rest->page;
}

bool rest_check_document(const struct rest *rest, struct error *error)
{
    return !rest->has_reloaded ||
           fail(error, "the tab loaded a new document during the rounds, which frees all that the "
                       "page holds and so hides its leaks\nThe rounds must stay within one page.");
}

void rest_stop(struct rest *rest)
{
    settler_stop(&rest->settler);
}
