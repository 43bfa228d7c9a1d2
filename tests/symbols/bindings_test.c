// The tokens that stand for a name, which is "t". In each case they are those with a space in
// front.
#include "tests/support/unit.h"

#include "symbols/source/bindings.h"

enum search { FUNCTION, TOP, EXPORT, FIELD, KEY };

static token_list find(const struct tokens *tokens, enum search search)
{
    uint32_t first = 0;
    while (token_kind(tokens, first) && !token_in(tokens, first, "(") &&
           !(search == FIELD && token_is(tokens, first, "class ")))
        first++;
    if (search == EXPORT)
        return bindings_of_export(tokens, bytes_of("x"));
    if (search == FIELD)
        return bindings_of_field(tokens, first, bytes_of("t"));
    if (search != KEY)
        return bindings_of_variable(tokens, search == TOP ? NO_INDEX : first, NO_INDEX,
                                    bytes_of("t"));
    token_list holders = bindings_of_variable(tokens, NO_INDEX, NO_INDEX, bytes_of("o"));
    token_list keys = bindings_of_key(tokens, &holders, bytes_of("t"));
    vec_free(&holders);
    return keys;
}

static void check(enum search search, const char *code)
{
    struct tokens tokens = tokens_of(bytes_of(code));
    token_list found = find(&tokens, search);
    size_t next = 0;
    for (const char *at = code; (at = strstr(at, " t")); at++, next++)
        if (next >= found.count || found.items[next] != token_at(&tokens, (size_t)(at + 1 - code)))
            fail_msg("%s: missed the one at %zu\n", code, (size_t)(at - code));
    if (next != found.count)
        fail_msg("%s: found %zu\n", code, found.count);
    vec_free(&found);
    tokens_free(&tokens);
}

TEST(a_variable_is_found_where_its_own_scope_declares_it)
{
    check(FUNCTION, "function f(e, t=1){}");
    check(FUNCTION, "function f({k: t}){}");
    check(FUNCTION, "function f(){let e=g(t,1), t=[]}");
    check(FUNCTION, "function f(){const[e,{k: t}]=g([t]),n={k:t}}");
    check(FUNCTION, "function f(){function t(){}}");
    check(TOP, "var e=1, t;function f(t){}");
    check(EXPORT, "var x=1, t=[];export{t as x}");
}

TEST(a_variable_of_an_inner_scope_is_another)
{
    check(FUNCTION, "function f(){{let\tt}for(let\tt of e)g(),t=1;g(t=>t,function(t){var\tt})}");
    check(FUNCTION, "function f(e=t){let n=function\tt(){},r=e.t}");
}

TEST(a_property_is_found_only_in_what_made_its_object)
{
    check(FIELD, "class K extends L{ t=[];m(e){this. t=e.t;e.g({t:1})}};o.t=1");
    check(FIELD, "function K(){this. t=[];t=1}");
    check(KEY, "var n={t:1},o={e:{t:2}, t:[]}");
    check(KEY, "var o=g({t:1})");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_variable_is_found_where_its_own_scope_declares_it),
        cmocka_unit_test(a_variable_of_an_inner_scope_is_another),
        cmocka_unit_test(a_property_is_found_only_in_what_made_its_object),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
