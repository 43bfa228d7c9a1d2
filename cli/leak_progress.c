// Rounds and provisional findings, on standard error.
#include "cli/leak_progress.h"

#include "cli/messages.h"
#include "viz/units.h"

// Programs wait for this line before they load the page.
static void say_waiting(void)
{
    say("Waiting for wcause.round() to be called. Load the page now.");
}

static void say_rounds(unsigned first, unsigned last, unsigned planned)
{
    if (last <= planned)
        say_progress("round %u of %u", last, planned);
    else
        say_progress("rounds %u to %u: %s", first, last,
                     first == planned + 1 ? "looking for growth on only some rounds"
                                          : "seeing whether the growth stops");
}

static void say_growth(const char *what, const struct judgement *judgement)
{
    if (judgement->bytes_per_round >= 1)
        say("Growing so far: %s, by %s a round", what, in_bytes(judgement->bytes_per_round).text);
    else
        say("Growing so far: %s", what);
}

static void say_diagnosis(void)
{
    say_progress("finding the code behind the growth");
}

const struct run_listener LEAK_PROGRESS = {say_waiting, say_rounds, say_growth, say_diagnosis};

void say_snapshot(unsigned index, unsigned count, const char *path)
{
    say_progress("snapshot %u of %u: %s", index + 1, count, path);
}
