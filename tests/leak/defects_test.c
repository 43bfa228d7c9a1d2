// Which leaks are one defect, and how a defect is shown and gated.
#include "tests/support/unit.h"

#include "leak/defects.h"
#include "leak/fold.h"
#include "leak/gate.h"
#include "leak/variables.h"
#include "tests/leak/reports.h"

static const char URL[] = "http://h/app.js";

static struct leak *add_in(struct leak_report *report, enum leak_space space, uint32_t line,
                           const char *code)
{
    struct leak *leak = add_sample(report, (struct sample){"open", URL, line, code, code, "Array"});
    leak->space = space;
    leak->leak_share = 1e6 / line + space;
    leak->library = "store";
    return leak;
}

static size_t count_defects(struct leak_report *report)
{
    ranking_apply(report);
    leak_report_identify(report);
    defects_find(report);
    struct leak_report folded = leak_report_fold(report);
    size_t count = folded.leaks.count + folded.suspects.count;
    leak_folded_free(&folded);
    return count;
}

static size_t defects_of_lines(const char *first, const char *second)
{
    struct leak_report report = {0};
    add_in(&report, SPACE_WASM, 3, first);
    add_in(&report, SPACE_LISTENER, 4, second);
    size_t count = count_defects(&report);
    leak_report_free(&report);
    return count;
}

TEST(two_lines_are_one_defect_if_they_work_on_one_object)
{
    assert_int_equal(defects_of_lines("const chart = make();", "cache.set(id, chart);"), 1);
    assert_int_equal(defects_of_lines("this.map = new Map3D();", "await this.map.load(url);"), 1);
    assert_int_equal(defects_of_lines("view.append(player);", "player.load();"), 1);
}

TEST(a_module_an_argument_a_field_or_a_word_in_common_is_not_one_object)
{
    assert_int_equal(defects_of_lines("engine.open();", "engine.listen();"), 2);
    assert_int_equal(defects_of_lines("names.set(id, 1);", "sizes.push(id);"), 2);
    assert_int_equal(defects_of_lines("const name = make();", "show(user.name, 'name');"), 2);
    assert_int_equal(defects_of_lines("const a = make(); // b", "const b = listen(); // a"), 2);
}

// The helper `make` has `code`, and its caller gives the result to the library again.
static size_t defects_with_helper(const char *code, enum leak_space space)
{
    struct leak_report report = {0};
    struct stack *made = &add_in(&report, SPACE_JS, 3, code)->stacks->stack;
    struct frame frames[] = {
        made->frames[0],
        made->frames[1],
        {"open", URL, 20, .source = excerpt_of(&report.arena, "model = make();", 20)}};
    frames[1].function = "make";
    *made = (struct stack){frames, LENGTH_OF(frames)};
    add_in(&report, space, 21, "view = store.show(model);");
    size_t count = count_defects(&report);
    leak_report_free(&report);
    return count;
}

TEST(a_helper_that_returns_a_librarys_object_stands_for_the_line_that_receives_it)
{
    assert_int_equal(defects_with_helper("return store.create();", SPACE_JS), 1);
    assert_int_equal(defects_with_helper("store.create();", SPACE_JS), 2);
    assert_int_equal(defects_with_helper("return store.create();", SPACE_WASM), 2);
}

static size_t defects_of_tables(const char *second_owner, double second_items)
{
    struct leak_report report = {0};
    struct leak_holder holders[][3] = {
        {{"", "Window"}, {"sync", "Sync"}, {"models", "Object"}},
        {{"", "Window"}, {second_owner, "Sync"}, {"times", "Object"}}};
    for (uint32_t i = 0; i < 2; i++) {
        struct leak *leak = add_in(&report, SPACE_JS, 3 + i, i ? "times" : "open();");
        leak->context = URL;
        leak->holders = holders[i];
        leak->holder_count = 3;
        leak->items_per_round = i ? second_items : 1;
        leak->stack_count = !i;
        leak->library = i ? NULL : leak->library;
    }
    size_t count = count_defects(&report);
    leak_report_free(&report);
    return count;
}

TEST(a_table_with_no_stack_goes_with_one_that_grows_in_step_in_the_same_object)
{
    assert_int_equal(defects_of_tables("sync", 1), 1);
    assert_int_equal(defects_of_tables("sync", 3), 2);
    assert_int_equal(defects_of_tables("otherSync", 1), 2);
}

TEST(a_result_is_dropped_only_by_a_line_that_is_one_call)
{
    const struct {
        const char *code;
        bool is_dropped;
    } lines[] = {{"  await tool.run([\"a)\", f(x)]);", true},
                 {"run();", true},
                 {"const x = run();", false},
                 {"return run();", false},
                 {"make().use();", false},
                 {"new Thing();", false},
                 {"run(first,", false}};
    for (size_t i = 0; i < LENGTH_OF(lines); i++) {
        struct frame frame = {.line = 1, .source = &(struct excerpt){lines[i].code, 1}};
        assert_int_equal(line_drops_result(&frame), lines[i].is_dropped);
    }
}

TEST(one_call_is_one_defect_in_every_space_and_its_suspects_go_with_it)
{
    struct leak_report report = {0};
    add_in(&report, SPACE_JS, 3, "start();");
    add_in(&report, SPACE_RESOURCE, 3, "start();");
    add_in(&report, SPACE_TABLE, 3, "start();")->doubt = "The run ended early.";
    assert_int_equal(count_defects(&report), 1);
    assert_int_equal(report.leaks.count, 2);

    struct leak_report folded = leak_report_fold(&report);
    assert_int_equal(folded.leaks.items[0].space, SPACE_RESOURCE);
    assert_int_equal(folded.leaks.items[0].bytes_per_round, 2000);
    assert_int_equal(folded.leaks.items[0].part_count, 3);
    leak_folded_free(&folded);
    leak_report_free(&report);
}

TEST(what_a_library_leaks_by_itself_is_apart_from_what_the_app_leaks_in_that_call)
{
    struct leak_report report = {0};
    add_in(&report, SPACE_JS, 3, "run();");
    add_in(&report, SPACE_WASM, 3, "run();")->is_library_fault = true;
    assert_int_equal(count_defects(&report), 2);
    leak_report_free(&report);
}

static size_t failing_under(struct leak_gate *gate, struct leak_report *report)
{
    leak_gate_judge(gate, report);
    leak_gate_free(gate);
    *gate = (struct leak_gate){0};
    return leak_list_count(&report->leaks, VERDICT_FAILS);
}

TEST(a_defects_id_ignores_all_its_leaks_and_a_leaks_id_only_that_one)
{
    struct leak_report report = {0};
    add_in(&report, SPACE_JS, 3, "start();");
    add_in(&report, SPACE_WASM, 3, "start();");
    count_defects(&report);
    struct leak_gate gate = {0};
    struct error error;
    assert_true(ignore_list_parse(&gate.ignored, report.leaks.items[0].id, &error));
    assert_int_equal(failing_under(&gate, &report), 1);
    assert_true(ignore_list_parse(&gate.ignored, report.leaks.items[0].defect, &error));
    assert_int_equal(failing_under(&gate, &report), 0);
    leak_report_free(&report);
}

TEST(a_released_leak_that_spanned_two_spaces_still_excuses_both)
{
    struct leak_report report = {0};
    add_in(&report, SPACE_JS, 3, "start();")->leak_share = 1e9;
    add_in(&report, SPACE_TABLE, 3, "start();")->paths[0] = "a table of app.wasm";
    count_defects(&report);
    struct leak_gate gate = {0};
    struct error error;
    assert_true(ignore_list_parse(&gate.ignored, report.leaks.items[0].id, &error));
    assert_int_equal(failing_under(&gate, &report), 0);

    for (size_t paths = 1; paths <= 2; paths++) {
        struct leak *old = add_in(&gate.baseline, SPACE_JS, 3, "start();");
        old->id = report.leaks.items[0].id;
        old->paths = (const char *[]){"start();", "a table of app.wasm"};
        old->path_count = paths;
        assert_int_equal(failing_under(&gate, &report), 2 - paths);
    }
    leak_report_free(&report);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_lines_are_one_defect_if_they_work_on_one_object),
        cmocka_unit_test(a_module_an_argument_a_field_or_a_word_in_common_is_not_one_object),
        cmocka_unit_test(
            a_helper_that_returns_a_librarys_object_stands_for_the_line_that_receives_it),
        cmocka_unit_test(a_table_with_no_stack_goes_with_one_that_grows_in_step_in_the_same_object),
        cmocka_unit_test(a_result_is_dropped_only_by_a_line_that_is_one_call),
        cmocka_unit_test(one_call_is_one_defect_in_every_space_and_its_suspects_go_with_it),
        cmocka_unit_test(
            what_a_library_leaks_by_itself_is_apart_from_what_the_app_leaks_in_that_call),
        cmocka_unit_test(a_defects_id_ignores_all_its_leaks_and_a_leaks_id_only_that_one),
        cmocka_unit_test(a_released_leak_that_spanned_two_spaces_still_excuses_both),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
