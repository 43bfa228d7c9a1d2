// The function around a place. In each case the place is the word HERE.
#include "tests/support/unit.h"

#include "symbols/source/functions.h"

struct example {
    const char *code;
    const char *name;
};

static void check(const struct example *examples, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const char *code = examples[i].code;
        struct tokens tokens = tokens_of(bytes_of(code));
        struct bytes name = enclosing_function(&tokens, (size_t)(strstr(code, "HERE") - code));
        if (!bytes_are(name, examples[i].name))
            fail_msg("%s: found \"%.*s\"\n", code, (int)name.size, (const char *)name.data);
        tokens_free(&tokens);
    }
}

TEST(a_function_has_the_name_that_an_engine_gives_it)
{
    static const struct example examples[] = {
        {"function a() { function b() {} if (x) { for (;;) { f([HERE]) } } }", "a"},
        {"async function* a(x = {}) { try {} catch (e) { HERE } }", "a"},
        {"const a = async function () { HERE }", "a"},
        {"const a = function b() { HERE }", "b"},
        {"const a = async (x, y) => { HERE }", "a"},
        {"let z = 1, a = x => f(1, HERE), b = () => 2", "a"},
        {"const a = () => ({ k: HERE })", "a"},
        {"o = { z: 1, a: () => HERE }", "a"},
        {"o = { get a() { return HERE } }", "a"},
        {"o.p.a = function () { HERE }", "a"},
        {"class K { static async #a(x) { HERE } }", "#a"},
        {"class K extends mix(A) { constructor() { HERE } }", "K"},
        {"const K = class { constructor() { HERE } }", "K"},
    };
    check(examples, LENGTH_OF(examples));
}

TEST(a_callback_or_the_top_level_has_none)
{
    static const struct example examples[] = {
        {"function a() { list.map((x) => HERE) }", ""},
        {"function a() { return function () { HERE } }", ""},
        {"function a() { x = y ? z : () => HERE }", ""},
        {"function a() { x == function () { HERE } }", ""},
        {"function a() {} HERE", ""},
        {"const a = () => 1\nHERE()", ""},
        {"const a = () => 1; HERE", ""},
        {"function a() { HERE", ""},
    };
    check(examples, LENGTH_OF(examples));
}

TEST(brackets_in_literals_and_comments_do_not_count)
{
    static const struct example examples[] = {
        {"function a() { '}\\''; \"{\"; /* } */ // }\n HERE }", "a"},
        {"function a() { `} ${{ k: `${'}'}` }.k} {`; `${HERE}` }", "a"},
        {"function a() { x = /[/}]\\//; if (x) /}/.test(y); return /{/ && HERE }", "a"},
        {"function a() { x = (1) / f(2 / 3) + i++ / g(4 / 5); HERE }", "a"},
    };
    check(examples, LENGTH_OF(examples));
}

TEST(typescript_and_jsx_are_seen_through)
{
    static const struct example examples[] = {
        {"function a<T extends K<U>>(x: T): Promise<Map<A, B[]>> { HERE }", "a"},
        {"class K { private a(f: () => void): { k: 1 } | null { HERE } }", "a"},
        {"const a: Handler<E> = async <T>(x: T): Promise<void> => { HERE }", "a"},
        {"function a() { switch (x) { case f(1): { HERE } } }", "a"},
        {"function A() { return <p a={1}/>; <p>Don't {x} {HERE}</p> }", "A"},
    };
    check(examples, LENGTH_OF(examples));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_function_has_the_name_that_an_engine_gives_it),
        cmocka_unit_test(a_callback_or_the_top_level_has_none),
        cmocka_unit_test(brackets_in_literals_and_comments_do_not_count),
        cmocka_unit_test(typescript_and_jsx_are_seen_through),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
