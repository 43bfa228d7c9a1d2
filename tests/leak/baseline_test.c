// Which leaks and suspects a baseline excuses.
#include "tests/support/unit.h"

#include <stdio.h>

#include "leak/file_names.h"
#include "leak/gate.h"
#include "tests/leak/reports.h"

#define AT_ONE_LINE "open", "http://h/user-list.js", 3, "model = make();"

static const struct sample LOG = {AT_ONE_LINE, "log in app.3f9a1c.js", "Array", "log.push({});",
                                  28};
static const struct sample MODELS = {AT_ONE_LINE, "models", "Set", "models.add(model);", 100000};
static const struct sample QUEUE = {AT_ONE_LINE, "queue", "Array", "queue.push({});", 28};

// A letter for each leak and then each suspect, the first of its verdict; and how many are gone.
static void assert_outcome(struct leak_gate gate, struct leak_report report, const char *expected)
{
    leak_gate_judge(&gate, &report);
    char outcome[32];
    size_t size = 0;
    for (size_t i = 0; i < report.leaks.count; i++)
        outcome[size++] = *LEAK_VERDICT_NAMES[report.leaks.items[i].verdict];
    outcome[size++] = '/';
    for (size_t i = 0; i < report.suspects.count; i++)
        outcome[size++] = *LEAK_VERDICT_NAMES[report.suspects.items[i].verdict];
    snprintf(outcome + size, sizeof outcome - size, " %zu gone", report.fixed_count);
    assert_string_equal(outcome, expected);
    leak_gate_free(&gate);
    leak_report_free(&report);
}

static void assert_against(struct leak_report old, struct leak_report new, const char *expected)
{
    assert_outcome((struct leak_gate){.baseline = old}, new, expected);
}

static struct leak_report without_parts(struct leak_report report)
{
    for (size_t i = 0; i < report.leaks.count; i++)
        report.leaks.items[i].part_count = 0;
    return report;
}

TEST(something_else_that_grows_under_a_known_line_is_new)
{
    assert_against(RANKED(LOG), RANKED(LOG, MODELS), "f/ 0 gone");
    assert_against(RANKED(LOG), RANKED(MODELS), "f/ 1 gone");
    assert_against(RANKED(LOG), RANKED(LOG, QUEUE), "f/ 0 gone");
    assert_against(RANKED(MODELS), RANKED(LOG, MODELS), "f/ 0 gone");
    assert_against(RANKED(LOG, MODELS), RANKED(LOG), "k/ 0 gone");
}

static struct leak_report with_action(struct leak_report report, const char *action)
{
    for (size_t i = 0; i < report.leaks.count; i++)
        report.leaks.items[i].stacks[0].action = action;
    return report;
}

TEST(a_leak_that_was_known_by_its_items_is_known_by_the_line_that_adds_them)
{
    struct sample made = {"make", "http://h/items.js", 1, "return {};", "queue", "Array"};
    assert_against(with_action(RANKED(made), "allocated"), with_action(RANKED(QUEUE), "added"),
                   "k/ 0 gone");
    assert_against(with_action(RANKED(made), "allocated"), with_action(RANKED(LOG), "added"),
                   "f/ 1 gone");
    assert_against(with_action(RANKED(made), "added"), with_action(RANKED(QUEUE), "added"),
                   "f/ 1 gone");
}

TEST(a_known_leak_may_change_in_any_one_trait)
{
    struct sample changed[] = {LOG, LOG, LOG};
    changed[0].title = "Array holding detached DOM";
    changed[1].path = "e in app.77b2e0.js";
    changed[2].library_code = "log.push({ time });";
    changed[2].path = "log in app.ffe0ab.js";
    for (size_t i = 0; i < LENGTH_OF(changed); i++)
        assert_against(RANKED(LOG, MODELS), RANKED(changed[i], MODELS), "k/ 0 gone");
}

TEST(an_edited_line_is_known_whichever_of_its_parts_is_now_the_largest)
{
    struct sample edited[] = {with_bytes(LOG, 1e6), MODELS};
    edited[0].code = edited[1].code = "model = make(options);";
    assert_against(RANKED(LOG, MODELS), RANKED(edited[0], edited[1]), "k/ 0 gone");
}

TEST(in_a_library_without_source_a_new_path_must_take_the_place_of_an_old_one)
{
    struct sample log = {AT_ONE_LINE, "e", "Array"};
    struct sample other = {AT_ONE_LINE, "t", "Array"};
    assert_against(RANKED(log), RANKED(other), "k/ 0 gone");
    assert_against(RANKED(log), RANKED(log, other), "f/ 0 gone");
}

TEST(a_result_without_parts_excuses_what_its_paths_and_stacks_show)
{
    assert_against(without_parts(RANKED(LOG, MODELS)), RANKED(LOG, MODELS), "k/ 0 gone");
    assert_against(without_parts(RANKED(LOG)), RANKED(LOG, MODELS), "f/ 0 gone");
    assert_against(without_parts(RANKED(LOG)), without_parts(RANKED(LOG, MODELS)), "f/ 1 gone");
}

TEST(a_leak_with_more_parts_than_are_kept_stays_known)
{
    struct leak_report reports[2] = {0};
    for (int i = 0; i < 200; i++) {
        for (int k = 0; k < 2; k++) {
            const char *name =
                arena_format(&reports[k].arena, "of_%c%c", 'a' + i / 20, 'a' + i % 20);
            add_sample(&reports[k],
                       (struct sample){AT_ONE_LINE, name, name, name, k ? 1 + i : 999 - i});
        }
    }
    for (int k = 0; k < 2; k++) {
        ranking_apply(&reports[k]);
        leak_report_identify(&reports[k]);
    }
    assert_against(reports[0], reports[1], "k/ 0 gone");
}

TEST(a_leak_in_another_file_of_the_same_stem_is_new)
{
    struct sample profile = LOG;
    profile.url = "http://h/user-profile.js";
    assert_against(RANKED(LOG), RANKED(profile), "f/ 1 gone");
    assert_against(RANKED(LOG), RANKED(with_bytes(profile, 99), LOG), "fk/ 0 gone");
}

static bool are_one_file(const char *a, const char *b)
{
    return file_words_agree(file_words_of(a), file_words_of(b));
}

TEST(a_file_is_the_same_whatever_a_build_adds_to_its_name)
{
    static const char *const BUILDS[] = {
        "user-list.ts",
        "user-list.min.js",
        "user-list.3f9a1c.js?v=2",
        "user-list-Bq7_x2Zk.js",
        "user-list-9fK2aa_Q.min.js",
        "user-list-D-ab-cde.js",
        "user-list-BxKqLmNo.js",
        "user-list-QWERTYUI.js",
        "user-list-3.6.0.esm.js",
        "user-list.deadbeefdeadbeefdead.chunk.js",
    };
    static const char *const OTHERS[] = {
        "user.js",         "user-profile.js",  "user-profile-Bq7_x2Zk.js",
        "user.service.ts", "user-ListView.js", "user-list-item.js"};
    for (size_t i = 0; i < LENGTH_OF(BUILDS); i++) {
        for (size_t k = 0; k < LENGTH_OF(BUILDS); k++)
            if (!are_one_file(BUILDS[i], BUILDS[k]))
                fail_msg("%s is not taken for %s\n", BUILDS[i], BUILDS[k]);
        for (size_t k = 0; k < LENGTH_OF(OTHERS); k++)
            if (are_one_file(BUILDS[i], OTHERS[k]))
                fail_msg("%s is taken for %s\n", BUILDS[i], OTHERS[k]);
    }
    assert_false(are_one_file("user-settings.js", "user-accounts.js"));
    assert_true(are_one_file("app-Bq7_x2Zk.js", "app-qwhzkvtp.js"));
    assert_true(are_one_file("blob:http://h/1b2c-77aa-fgh", "blob:http://h/9d0e-xyz"));
}

struct allocation {
    const char *function; // "" in a stripped module
    uint32_t index;
    uint64_t bytes;
};

// One leak in linear memory under one line of JavaScript. The second allocation may be empty.
static struct leak_report in_wasm(struct allocation first, struct allocation second)
{
    struct leak_report report = {0};
    struct leak *leak = add_sample(&report, with_bytes(LOG, (double)(first.bytes + second.bytes)));
    struct frame caller = leak->stacks->stack.frames[1];
    leak->space = SPACE_WASM;
    leak->stack_count = second.bytes ? 2 : 1;
    leak->stacks = arena_new(&report.arena, 2, sizeof *leak->stacks);
    for (size_t i = 0; i < leak->stack_count; i++) {
        struct allocation allocation = i ? second : first;
        struct frame frames[] = {
            {allocation.function, "", .module = "app.wasm", .index = allocation.index}, caller};
        leak->stacks[i] =
            (struct leak_stack){1, allocation.bytes,
                                .stack = {arena_copy(&report.arena, frames, 2, sizeof *frames), 2}};
    }
    ranking_apply(&report);
    leak_report_identify(&report);
    return report;
}

TEST(in_linear_memory_a_tenth_of_the_bytes_may_come_from_new_stacks)
{
    typedef struct allocation site;
    site parse = {"parse", 7, 1000};
    site none = {0};
    assert_against(in_wasm(parse, none), in_wasm(parse, (site){"draw", 8, 100}), "k/ 0 gone");
    assert_against(in_wasm(parse, none), in_wasm(parse, (site){"draw", 8, 200}), "f/ 0 gone");
    assert_against(in_wasm(parse, none), in_wasm((site){"parse", 9, 50000}, none), "k/ 0 gone");
}

TEST(a_wasm_stack_may_be_renamed_or_renumbered_but_not_hide_a_second_leak)
{
    typedef struct allocation site;
    site none = {0};
    site old = {"", 7, 1000};
    site moved = {"", 8, 1200};
    assert_against(in_wasm((site){"parse", 7, 1000}, none), in_wasm((site){"read", 7, 1000}, none),
                   "k/ 0 gone");
    assert_against(in_wasm(old, none), in_wasm(moved, none), "k/ 0 gone");
    assert_against(in_wasm(old, (site){"", 6, 10}), in_wasm(moved, (site){"", 7, 10}), "k/ 0 gone");
    assert_against(in_wasm(old, none), in_wasm(moved, (site){"", 9, 1000}), "f/ 1 gone");
}

TEST(a_known_leak_fails_once_it_has_grown_beyond_the_tolerance)
{
    assert_against(RANKED(LOG), RANKED(with_bytes(LOG, 1e6)), "k/ 0 gone");
    assert_outcome((struct leak_gate){.baseline = RANKED(LOG), .tolerance = 2},
                   RANKED(with_bytes(LOG, 56)), "k/ 0 gone");
    assert_outcome((struct leak_gate){.baseline = RANKED(LOG), .tolerance = 2},
                   RANKED(with_bytes(LOG, 60)), "f/ 0 gone");

    struct error error;
    struct leak_gate gate = {0};
    static const char *const wrong[] = {"", "0", "0.5", "-2", "20%", "1,5", "inf", "2 times"};
    for (size_t i = 0; i < LENGTH_OF(wrong); i++)
        assert_false(leak_gate_set_tolerance(&gate, wrong[i], &error));
    assert_true(leak_gate_set_tolerance(&gate, "1.5x", &error) && gate.tolerance == 1.5);
}

TEST(a_leak_in_several_baselines_is_one_leak_and_has_its_greatest_size)
{
    struct leak_report other = RANKED(with_bytes(LOG, 100));
    for (int is_fixed = 0; is_fixed < 2; is_fixed++) {
        struct leak_gate gate = {.baseline = RANKED(LOG), .tolerance = 1};
        vec_push(&gate.baseline.leaks, other.leaks.items[0]);
        assert_outcome(gate, is_fixed ? (struct leak_report){0} : RANKED(with_bytes(LOG, 90)),
                       is_fixed ? "/ 1 gone" : "k/ 0 gone");
    }
    leak_report_free(&other);
}

static void assert_strictly(struct leak_report old, struct leak_report new, const char *expected)
{
    assert_outcome((struct leak_gate){.baseline = old, .strict = true}, new, expected);
}

TEST(a_suspect_fails_only_a_strict_gate_that_does_not_know_it)
{
    assert_against((struct leak_report){0}, RANKED(as_suspect(LOG)), "/u 0 gone");
    assert_strictly((struct leak_report){0}, RANKED(as_suspect(LOG)), "/f 0 gone");
    assert_strictly(RANKED(as_suspect(LOG)), RANKED(as_suspect(LOG)), "/k 0 gone");
    assert_strictly(RANKED(LOG), RANKED(as_suspect(LOG)), "/k 0 gone");
    assert_strictly(RANKED(LOG), RANKED(LOG, as_suspect(MODELS)), "k/f 0 gone");
    assert_strictly(RANKED(LOG, MODELS), RANKED(MODELS, as_suspect(LOG)), "k/k 0 gone");
}

TEST(a_suspect_of_the_baseline_excuses_no_leak_and_is_never_fixed)
{
    assert_against(RANKED(as_suspect(LOG)), RANKED(LOG), "f/ 0 gone");
    assert_against(RANKED(as_suspect(LOG)), (struct leak_report){0}, "/ 0 gone");
}

TEST(suspects_count_against_the_budget_only_if_the_gate_is_strict)
{
    assert_outcome((struct leak_gate){.budget = 30}, RANKED(LOG, as_suspect(QUEUE)), "w/u 0 gone");
    assert_outcome((struct leak_gate){.budget = 30, .strict = true}, RANKED(LOG, as_suspect(QUEUE)),
                   "f/f 0 gone");
    assert_outcome((struct leak_gate){.budget = 60, .strict = true}, RANKED(LOG, as_suspect(QUEUE)),
                   "w/w 0 gone");
}

TEST(a_thousand_edited_leaks_with_one_path_each_find_their_own)
{
    struct leak_gate gate = {0};
    struct leak_report report = {0};
    for (uint32_t i = 1; i <= 1000; i++) {
        const char *name = arena_format(&report.arena, "Class%u", i);
        struct sample sample = {"open", "http://h/app.js", i, name, "items", name, name, i};
        add_sample(&gate.baseline, sample);
        sample.code = arena_format(&report.arena, "edited(%s)", name);
        add_sample(&report, with_bytes(sample, 2000 - i));
    }
    ranking_apply(&gate.baseline);
    ranking_apply(&report);
    leak_report_identify(&gate.baseline);
    leak_report_identify(&report);
    leak_gate_judge(&gate, &report);
    assert_int_equal(leak_list_count(&report.leaks, VERDICT_KNOWN), 1000);
    leak_gate_free(&gate);
    leak_report_free(&report);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(something_else_that_grows_under_a_known_line_is_new),
        cmocka_unit_test(a_leak_that_was_known_by_its_items_is_known_by_the_line_that_adds_them),
        cmocka_unit_test(a_known_leak_may_change_in_any_one_trait),
        cmocka_unit_test(an_edited_line_is_known_whichever_of_its_parts_is_now_the_largest),
        cmocka_unit_test(in_a_library_without_source_a_new_path_must_take_the_place_of_an_old_one),
        cmocka_unit_test(a_result_without_parts_excuses_what_its_paths_and_stacks_show),
        cmocka_unit_test(a_leak_with_more_parts_than_are_kept_stays_known),
        cmocka_unit_test(a_leak_in_another_file_of_the_same_stem_is_new),
        cmocka_unit_test(a_file_is_the_same_whatever_a_build_adds_to_its_name),
        cmocka_unit_test(in_linear_memory_a_tenth_of_the_bytes_may_come_from_new_stacks),
        cmocka_unit_test(a_wasm_stack_may_be_renamed_or_renumbered_but_not_hide_a_second_leak),
        cmocka_unit_test(a_known_leak_fails_once_it_has_grown_beyond_the_tolerance),
        cmocka_unit_test(a_leak_in_several_baselines_is_one_leak_and_has_its_greatest_size),
        cmocka_unit_test(a_suspect_fails_only_a_strict_gate_that_does_not_know_it),
        cmocka_unit_test(a_suspect_of_the_baseline_excuses_no_leak_and_is_never_fixed),
        cmocka_unit_test(suspects_count_against_the_budget_only_if_the_gate_is_strict),
        cmocka_unit_test(a_thousand_edited_leaks_with_one_path_each_find_their_own),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
