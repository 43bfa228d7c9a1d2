// Chooses the suspects that still need a decision before those that do not.
#include "viz/leak/suspects.h"

#include "viz/leak/wording.h"

struct shown_suspects suspects_to_show(const struct leak_report *report, size_t most)
{
    size_t room_for_excused = most - MIN_OF(most, open_suspect_count(report));
    struct shown_suspects shown = {0};
    for (size_t i = 0; i < report->suspects.count && shown.count < most; i++) {
        bool is_excused = leak_excuse(&report->suspects.items[i]);
        if (is_excused && room_for_excused == 0)
            continue;
        room_for_excused -= is_excused;
        shown.indices[shown.count++] = i;
    }
    shown.left_out = report->suspects.count - shown.count;
    return shown;
}
