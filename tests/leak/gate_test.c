// Ids across builds, and the verdicts of the gate.
#include "tests/support/unit.h"

#include "leak/gate.h"
#include "tests/leak/reports.h"

static const struct sample TABS = {"openTab", "http://127.0.0.1:4001/app.3f9a1c.js", 30,
                                   "  cache.set(key, \"tab\");", "window.views[3].cache"};
static const struct sample TABS_REBUILT = {"openTab", "http://localhost:9/app.77b2e0.js?v=2", 95,
                                           "\tcache.set(key,'tab')", "window.views[12].cache"};
static const struct sample TABS_EDITED = {"openTab", "http://h/app.js", 30, "cache.set(id, tab);",
                                          "window.views[3].cache"};
static const struct sample LOG = {"openTab", "http://h/app.js", 31, "log.push(key);", "window.log"};

static void add(struct leak_report *report, struct sample sample)
{
    add_sample(report, sample);
    leak_report_identify(report);
}

// Judges the report, frees both, and compares the verdicts.
static void assert_verdicts(struct leak_gate *gate, struct leak_report *report,
                            enum leak_verdict first, enum leak_verdict second, size_t fixed)
{
    leak_gate_judge(gate, report);
    assert_int_equal(report->leaks.items[0].verdict, first);
    assert_int_equal(report->leaks.items[1].verdict, second);
    assert_int_equal(report->fixed_count, fixed);
    leak_gate_free(gate);
    leak_report_free(report);
}

static struct leak_report report_of(struct sample first, struct sample second)
{
    struct leak_report report = {0};
    add(&report, first);
    add(&report, second);
    return report;
}

TEST(an_id_survives_a_rebuild_and_a_change_of_rank)
{
    struct leak_report old = report_of(TABS, LOG);
    struct leak_report new = report_of(LOG, TABS_REBUILT);
    assert_string_equal(old.leaks.items[0].id, new.leaks.items[1].id);
    assert_string_equal(old.leaks.items[1].id, new.leaks.items[0].id);
    assert_string_not_equal(old.leaks.items[0].id, old.leaks.items[1].id);
    leak_report_free(&old);
    leak_report_free(&new);
}

TEST(leaks_that_look_the_same_still_have_ids_of_their_own)
{
    struct leak_report report = report_of(TABS, TABS);
    assert_string_not_equal(report.leaks.items[0].id, report.leaks.items[1].id);
    leak_report_free(&report);
}

TEST(a_new_leak_in_the_function_of_a_known_one_fails)
{
    struct leak_gate gate = {0};
    add(&gate.baseline, TABS);
    struct leak_report report = report_of(LOG, TABS_EDITED);
    assert_verdicts(&gate, &report, VERDICT_FAILS, VERDICT_KNOWN, 0);
}

TEST(a_leak_of_the_baseline_excuses_one_leak)
{
    struct leak_gate gate = {.baseline = report_of(TABS, LOG)};
    struct leak_report report = report_of(TABS_EDITED, TABS);
    assert_verdicts(&gate, &report, VERDICT_FAILS, VERDICT_KNOWN, 1);
}

TEST(the_budget_is_for_the_sum_of_the_new_leaks)
{
    struct error error;
    struct leak_gate gate = {0};
    struct leak_report report = report_of(TABS, LOG);
    assert_true(leak_gate_set_budget(&gate, "1.9 KiB", &error));
    assert_verdicts(&gate, &report, VERDICT_FAILS, VERDICT_FAILS, 0);

    report = report_of(TABS, LOG);
    assert_true(leak_gate_set_budget(&gate, "1kb", &error));
    add(&gate.baseline, TABS);
    assert_verdicts(&gate, &report, VERDICT_KNOWN, VERDICT_WITHIN_BUDGET, 0);

    static const char *const wrong[] = {"", "-1", "1,000", "nan", "1e9", "5 apples"};
    for (size_t i = 0; i < LENGTH_OF(wrong); i++)
        assert_false(leak_gate_set_budget(&gate, wrong[i], &error));
}

static void assert_ignores(const char *rules, bool tabs, bool log)
{
    struct error error;
    struct leak_gate gate = {0};
    assert_true(ignore_list_parse(&gate.ignored, rules, &error));
    struct leak_report report = report_of(TABS, LOG);
    assert_verdicts(&gate, &report, tabs ? VERDICT_IGNORED : VERDICT_FAILS,
                    log ? VERDICT_IGNORED : VERDICT_FAILS, 0);
}

TEST(ignore_rules_match_whole_names)
{
    assert_ignores("# Nothing yet.\n\n", false, false);
    assert_ignores(" Path: window.views[*].cache  # on purpose\n", true, false);
    assert_ignores("path:window", false, false);
    assert_ignores("function:put", true, true);
    assert_ignores("function:\xc2\xa0put", true, true);
    assert_ignores("function:Tab", false, false);
    assert_ignores("file:app.js", false, true);
    assert_ignores("file:node_modules/store/*", true, true);
}

TEST(every_rule_that_names_an_id_is_used)
{
    struct error error;
    struct leak_gate gate = {0};
    struct leak_report report = report_of(TABS, LOG);
    const char *id = report.leaks.items[1].id;
    const char *rules = arena_format(&report.arena, "%s\n0123456789AB\nid:%s", id, id);
    assert_true(ignore_list_parse(&gate.ignored, rules, &error));
    leak_gate_judge(&gate, &report);
    for (size_t i = 0; i < 3; i++)
        assert_int_equal(gate.ignored.rules.items[i].used, i != 1);
    assert_verdicts(&gate, &report, VERDICT_FAILS, VERDICT_IGNORED, 0);
}

TEST(a_line_that_is_no_rule_is_refused)
{
    struct error error;
    struct ignore_list list = {0};
    assert_false(ignore_list_parse(&list, "0123456789ab\n\nfunctoin:open", &error));
    assert_contains(error.message, "line 3: \"functoin:open\"");
    ignore_list_free(&list);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_id_survives_a_rebuild_and_a_change_of_rank),
        cmocka_unit_test(leaks_that_look_the_same_still_have_ids_of_their_own),
        cmocka_unit_test(a_new_leak_in_the_function_of_a_known_one_fails),
        cmocka_unit_test(a_leak_of_the_baseline_excuses_one_leak),
        cmocka_unit_test(the_budget_is_for_the_sum_of_the_new_leaks),
        cmocka_unit_test(ignore_rules_match_whole_names),
        cmocka_unit_test(every_rule_that_names_an_id_is_used),
        cmocka_unit_test(a_line_that_is_no_rule_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
