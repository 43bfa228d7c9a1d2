// Filter lists, against the meaning that Adblock Plus documents for each kind of rule.
#include "causal/filter/filters.h"

#include "base/buffer.h"
#include "tests/support/unit.h"

#define PAGE "https://www.news.example/story"

static struct filters parse(const char *list)
{
    struct filters filters = {0};
    struct error error;
    if (!filters_add(&filters, "list", bytes_of(list), &error))
        fail_msg("%s\n", error.message);
    return filters;
}

struct example {
    const char *list;
    const char *url;
    bool is_blocked;
    enum content content; // a script if left out
    const char *document; // PAGE if left out
};

static void check(const struct example *examples, size_t count)
{
    for (const struct example *example = examples; example < examples + count; example++) {
        struct filters filters = parse(example->list);
        struct filter_query query = {example->url,
                                     example->content ? example->content : CONTENT_SCRIPT,
                                     example->document ? example->document : PAGE, PAGE};
        if ((filters_block(&filters, query) != NULL) != example->is_blocked)
            fail_msg("%s %s %s\n", example->list, example->is_blocked ? "must block" : "must pass",
                     example->url);
        filters_free(&filters);
    }
}

TEST(patterns_have_wildcards_separators_and_anchors)
{
    static const struct example EXAMPLES[] = {
        {"banner", "http://a.example/topbanners.js", true},
        {"/ads/*.js", "http://a.example/x/ads/y/z.js?1", true},
        {"/ads/*.js", "http://a.example/z.js/ads/", false},
        {"/ad*/x", "http://a.example/adverts/x", true},
        {"/ADS/x", "http://a.example/ads/X", true},
        {"/ADS/x$match-case", "http://a.example/ads/x", false},
        {"/ADS/x$match-case", "http://a.example/ADS/x", true},
        {"|http://a.example/", "http://a.example/x", true},
        {"|http://a.example/", "http://b.example/?http://a.example/", false},
        {".js|", "http://a.example/x.js/y.js", true},
        {".js|", "http://a.example/x.json", false},
        {"a|b", "http://a.example/?a|b", true},
        {"^id^", "http://a.example/?id=1", true},
        {"^id^", "http://a.example/id", true},
        {"^id^", "http://a.example/id-1", false},
        {"^id^", "http://a.example/id%20", false},
        {"||ads.example^", "https://ads.example:8000/x", true},
        {"||ads.example^", "wss://eu.ads.example/x", true},
        {"||ads.example^", "https://bads.example/x", false},
        {"||ads.example^", "https://ads.example.org/x", false},
        {"||ads.example^", "https://a.example/x.ads.example/", false},
        {"/price$", "http://a.example/price$", true},
    };
    check(EXAMPLES, LENGTH_OF(EXAMPLES));
}

TEST(regular_expressions_are_those_of_javascript)
{
    static const struct example EXAMPLES[] = {
        {"/banner\\d+\\.js$/", "http://a.example/Banner12.js", true},
        {"/banner\\d+\\.js$/", "http://a.example/banner.js", false},
        {"/^https?:\\/\\/(?!www)[a-z]{3}\\./$script", "http://cdn.example/", true},
        {"/^https?:\\/\\/(?!www)[a-z]{3}\\./$script", "http://www.example/", false},
        {"/(a+)+b$/", "http://aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa.example/b/",
         false},
    };
    check(EXAMPLES, LENGTH_OF(EXAMPLES));
}

TEST(options_narrow_a_rule_by_type_party_and_domain)
{
    static const struct example EXAMPLES[] = {
        {"/x$image", "http://a.example/x", false},
        {"/x$image,script", "http://a.example/x", true},
        {"/x$~script", "http://a.example/x", false},
        {"/x$~script", "http://a.example/x", true, CONTENT_FONT},
        {"/x$XHR", "http://a.example/x", true, CONTENT_XHR},
        {"/x", "http://a.example/x", false, CONTENT_DOCUMENT},
        {"/x$third-party", "http://a.example/x", true},
        {"/x$third-party", "http://cdn.news.example/x", false},
        {"/x$~third-party", "http://cdn.news.example/x", true},
        {"/x$third-party", "http://one.co.uk/x", true, 0, "http://two.co.uk/"},
        {"/x$third-party", "http://10.0.0.1/x", true, 0, "http://10.1.0.1/"},
        {"/x$third-party", "http://localhost:1/x", false, 0, "blob:http://localhost:2/id"},
        {"/x$domain=other.example|News.example", "http://a.example/x", true},
        {"/x$domain=ews.example", "http://a.example/x", false},
        {"/x$domain=~news.example", "http://a.example/x", false},
        {"/x$domain=~other.example", "http://a.example/x", true},
        {"/x$domain=~www.news.example|news.example", "http://a.example/x", false},
        {"$script,domain=news.example", "http://a.example/x", true},
    };
    check(EXAMPLES, LENGTH_OF(EXAMPLES));
}

TEST(exceptions_lift_rules)
{
    static const struct example EXAMPLES[] = {
        {"/x\n@@||a.example^", "http://a.example/x", false},
        {"@@||a.example^$image\n/x", "http://a.example/x", true},
        {"/x$important\n@@||a.example^", "http://a.example/x", true},
        {"/x\n@@||news.example^", "http://a.example/x", true},
        {"/x\n@@||news.example^$document", "http://a.example/x", false, 0, "http://frame.example/"},
        {"/x\n@@||frame.example^$document", "http://a.example/x", false, 0,
         "http://frame.example/"},
        {"/x\n@@||news.example^$genericblock", "http://a.example/x", false},
        {"/x$domain=news.example\n@@||news.example^$genericblock", "http://a.example/x", true},
        {"/x\n@@||a.example^$generichide", "http://a.example/x", true},
    };
    check(EXAMPLES, LENGTH_OF(EXAMPLES));
}

TEST(skipped_lines_are_counted_and_block_nothing)
{
    struct filters filters = parse("[Adblock Plus 2.0]\n! x\n# x\n\n"
                                   "##.x\na.example#@#.x\na.example#?#x:has(y)\na.example#$#x\n"
                                   "/x$csp=script-src 'none'\n/x$popup\n/x$redirect=noop.js\n"
                                   "/(x/\n0.0.0.0 a.example\n||\n"
                                   " \xc2\xa0||b.example^\t \n");
    const size_t expected[LINE_KINDS] = {[LINE_RULE] = 1,
                                         [LINE_COMMENT] = 4,
                                         [LINE_COSMETIC] = 4,
                                         [LINE_UNSUPPORTED] = 3,
                                         [LINE_INVALID] = 3};
    assert_memory_equal(filters.lines, expected, sizeof expected);
    struct filter_query query = {"http://a.example/x", CONTENT_SCRIPT, PAGE, PAGE};
    assert_null(filters_block(&filters, query));
    query.url = "http://b.example/";
    assert_int_equal(filters_block(&filters, query)->line, 15);
    filters_free(&filters);
}

TEST(a_web_page_and_too_many_regular_expressions_are_refused)
{
    struct filters filters = {0};
    struct error error;
    assert_false(filters_add(&filters, "list", bytes_of("\n<!DOCTYPE html>\n"), &error));
    assert_contains(error.message, "list is a web page");

    struct buffer list = {0};
    for (int i = 0; i <= MAX_REGEX_RULES; i++)
        buffer_printf(&list, "/a%d/\n", i);
    assert_false(filters_add(&filters, "list", buffer_bytes(&list), &error));
    assert_contains(error.message, "list:4097: ");
    buffer_free(&list);
    filters_free(&filters);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(patterns_have_wildcards_separators_and_anchors),
        cmocka_unit_test(regular_expressions_are_those_of_javascript),
        cmocka_unit_test(options_narrow_a_rule_by_type_party_and_domain),
        cmocka_unit_test(exceptions_lift_rules),
        cmocka_unit_test(skipped_lines_are_counted_and_block_nothing),
        cmocka_unit_test(a_web_page_and_too_many_regular_expressions_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
