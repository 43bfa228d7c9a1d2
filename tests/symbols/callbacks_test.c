// The labels of functions. In each case the place is the character after "@".
#include "tests/support/unit.h"

#include "base/buffer.h"
#include "symbols/source/callbacks.h"

static void check(const char *const (*examples)[2], size_t count)
{
    struct arena arena = {0};
    for (size_t i = 0; i < count; i++) {
        size_t offset = strcspn(examples[i][0], "@");
        const char *code = arena_format(&arena, "%.*s%s", (int)offset, examples[i][0],
                                        examples[i][0] + offset + 1);
        struct tokens tokens = tokens_of(bytes_of(code));
        const char *label = function_label(&tokens, offset, &arena);
        if (!string_equal(label ? label : "(none)", examples[i][1]))
            fail_msg("%s: found \"%s\"\n", examples[i][0], label ? label : "(none)");
        tokens_free(&tokens);
    }
    arena_free(&arena);
}

TEST(a_callback_is_named_by_its_callee_and_the_function_around_it)
{
    static const char *const examples[][2] = {
        {"function Chart() { useEffect(() => { @f() }, []) }", "useEffect callback in Chart"},
        {"function A() { useMemo<T[]>(async function () { @f() }) }", "useMemo callback in A"},
        {"const a = () => { g(() => p?.then((x) => @f(x))) }", "then callback in a"},
        {"function a() { p.catch(x => @f(x)) }", "catch callback in a"},
        {"function a() { Array.from(b, () => @f()) }", "Array.from callback in a"},
        {"new Promise((done) => @f())", "Promise callback"},
        {"class K { m() { e.addEventListener('click', () => @f()) } }", "click listener in m"},
        {"function A() { return <p onClick={() => @f()}/> }", "onClick callback in A"},
        {"const A = React.memo(() => { useEffect(() => @f()) })", "useEffect callback in A"},
        {"function A() { useEffect(() => { return () => @f() }) }", "returned function in A"},
    };
    check(examples, LENGTH_OF(examples));
}

TEST(what_is_no_argument_gets_no_callee)
{
    static const char *const examples[][2] = {
        {"function a() { return (() => @f())() }", "anonymous function in a"},
        {"function a() { g([() => @f()]) }", "anonymous function in a"},
        {"(function () { @f() })()", ""},
        {"g(() => 1); @f()", "(none)"},
        {"function a() { @g(() => 1) }", "a"},
        {"function a() { if (@x) { f() } }", "a"},
    };
    check(examples, LENGTH_OF(examples));
}

TEST(the_start_of_a_function_is_a_part_of_it)
{
    static const char *const examples[][2] = {
        {"function a() { g(@() => 1) }", "g callback in a"},
        {"function a() { g(@x => 1) }", "g callback in a"},
        {"function a() { g(@async (x: T): Promise<U> => {}) }", "g callback in a"},
        {"function a() { function b@() {} }", "b"},
        {"function a() { function b({ k: [@x] }) {} }", "b"},
    };
    check(examples, LENGTH_OF(examples));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_callback_is_named_by_its_callee_and_the_function_around_it),
        cmocka_unit_test(what_is_no_argument_gets_no_callee),
        cmocka_unit_test(the_start_of_a_function_is_a_part_of_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
