// Source maps, against mappings worked out by hand from ECMA-426.
#include "tests/support/unit.h"

#include <stdlib.h>

#include "base/buffer.h"
#include "base/json_input.h"
#include "base/url.h"
#include "symbols/source/source_map.h"

// Single quotes stand for double ones.
static struct source_map *parse(const char *text, struct error *error)
{
    char *json = string_copy(text);
    for (char *at = json; *at; at++)
        *at = (char)(*at == '\'' ? '"' : *at);
    struct source_map *map = source_map_parse(bytes_of(json), error);
    free(json);
    return map;
}

static struct source_map *parse_valid(const char *text)
{
    struct error error;
    struct source_map *map = parse(text, &error);
    if (!map)
        fail_msg("%s\n", error.message);
    return map;
}

static void assert_refused(const char *text, const char *reason)
{
    struct error error;
    assert_null(parse(text, &error));
    assert_contains(error.message, reason);
}

static void assert_maps(const struct source_map *map, uint32_t line, uint32_t column,
                        const char *expected)
{
    struct origin origin;
    struct buffer found = {0};
    if (source_map_find(map, line, column, &origin)) {
        char *url = origin_url(&origin, "http://host/js/app.js.map");
        buffer_printf(&found, "%s:%u:%u%s%s%s", url, origin.line, origin.column,
                      origin.name ? " " : "", origin.name ? origin.name : "",
                      origin.ignored ? " ignored" : "");
        free(url);
    }
    assert_string_equal(buffer_string(&found), expected);
    buffer_free(&found);
}

TEST(a_position_takes_the_mapping_at_or_before_it_on_its_line)
{
    struct source_map *map =
        parse_valid("{'version':3,'sources':['a.ts','../b.ts'],'names':['one','two'],"
                    "'mappings':'EAAA,IACIC,gBCgBD,K;;ADDAD','ignoreList':[1]}");
    assert_maps(map, 0, 1, "");
    assert_maps(map, 0, 2, "http://host/js/a.ts:0:0");
    assert_maps(map, 0, 6, "http://host/js/a.ts:1:4 two");
    assert_maps(map, 0, 21, "http://host/js/a.ts:1:4");
    assert_maps(map, 0, 22, "http://host/b.ts:17:3 ignored");
    assert_maps(map, 0, 27, "");
    assert_maps(map, 1, 0, "");
    assert_maps(map, 2, 0, "http://host/js/a.ts:16:3 one");
    source_map_free(map);
}

TEST(segments_may_come_out_of_order)
{
    struct source_map *map = parse_valid("{'version':3,'sources':['/a'],'mappings':'UAAA,LACA'}");
    assert_maps(map, 0, 7, "http://host/a:1:0");
    assert_maps(map, 0, 10, "http://host/a:0:0");
    source_map_free(map);
}

TEST(a_section_shifts_the_columns_of_its_first_line_only)
{
    struct source_map *map = parse_valid(
        "{'version':3,'sections':["
        "{'offset':{'line':0,'column':0},'map':{'version':3,'sources':['/a'],'mappings':'AAAA'}},"
        "{'offset':{'line':0,'column':50},'map':{'version':3,'sourceRoot':'webpack://app/./src',"
        "'sources':['b'],'names':['n'],'mappings':'AAEAA;AACA'}}]}");
    assert_maps(map, 0, 49, "http://host/a:0:0");
    assert_maps(map, 0, 50, "webpack://app/src/b:2:0 n");
    assert_maps(map, 1, 0, "webpack://app/src/b:3:0");
    source_map_free(map);
}

TEST(a_guard_line_null_sources_and_half_a_surrogate_pair_are_taken)
{
    static const char JSON[] =
        ")]}'\n{\"version\":3,\"sources\":[null,\"a\"],\"mappings\":"
        "\"AAAA,CCAA\",\"sourcesContent\":[null,\"\\ud800 \\ud83d\\ude00\"]}";
    struct error error;
    struct source_map *map = source_map_parse(bytes_of(JSON), &error);
    struct origin origin;
    assert_non_null(map);
    assert_false(source_map_find(map, 0, 0, &origin));
    assert_true(source_map_find(map, 0, 1, &origin));
    assert_string_equal(origin.content, "\xef\xbf\xbd \xf0\x9f\x98\x80");
    source_map_free(map);
}

TEST(a_malformed_map_is_refused_with_the_place)
{
    assert_refused("{'version':3,\n'mappings' 1}", "line 2, column 12");
    assert_refused("{'version':2,'mappings':''}", "version 3");
    assert_refused("{'version':3}", "no \"mappings\"");
}

// The segment stands on the second of three lines.
static void assert_third_line(const char *segment, bool is_kept)
{
    char *text =
        string_format("{\"version\":3,\"sources\":[\"a\"],\"mappings\":\"AAAA;%s;AACA\"}", segment);
    struct error error;
    struct origin origin;
    struct source_map *map = source_map_parse(bytes_of(text), &error);
    assert_non_null(strstr(source_map_fault(map), "malformed at character 5"));
    assert_true(source_map_find(map, 0, 0, &origin));
    assert_false(source_map_find(map, 1, 0, &origin));
    assert_int_equal(source_map_find(map, 2, 0, &origin), is_kept);
    source_map_free(map);
    free(text);
}

TEST(a_bad_segment_costs_only_itself_unless_it_cannot_be_read)
{
    static const char *const READABLE[] = {"AA", "AAAAAA", "ACAA,CDAA", "D"};
    static const char *const UNREADABLE[] = {"A!AA", "g", "ggggggggB"};
    for (size_t i = 0; i < LENGTH_OF(READABLE); i++)
        assert_third_line(READABLE[i], true);
    for (size_t i = 0; i < LENGTH_OF(UNREADABLE); i++)
        assert_third_line(UNREADABLE[i], false);
}

static void assert_repetition_refused(const char *start, const char *part, size_t count,
                                      const char *end, const char *reason)
{
    struct buffer text = {0};
    buffer_text(&text, start);
    for (size_t i = 0; i < count; i++)
        buffer_text(&text, part);
    buffer_text(&text, end);
    assert_refused(buffer_string(&text), reason);
    buffer_free(&text);
}

TEST(a_map_past_a_limit_is_refused)
{
    assert_repetition_refused("", "[", 100000, "", "nested more than 1000 deep");
    assert_repetition_refused("[", "0,", JSON_MAX_VALUES, "0]", "more than 4000000 values");
    assert_repetition_refused("{'version':3,'mappings':'", "A,", SOURCE_MAP_MAX_MAPPINGS + 1, "'}",
                              "more than 16000000 mappings");
    assert_repetition_refused("", "{'version':3,'sections':[{'map':", SOURCE_MAP_MAX_NESTING + 1,
                              "0}]}}]}}]}}]}}]}}]}}]}}]}}]}", "nested more than 8 deep");
}

static void assert_link(const char *script, const char *expected)
{
    struct bytes link = source_map_link(bytes_of(script));
    char *found = memory_copy(link.data, link.size);
    assert_string_equal(found, expected);
    free(found);
}

TEST(the_last_comment_links_the_map_and_a_string_does_not)
{
    assert_link("//# sourceMappingURL=a\nf()\n//# sourceMappingURL=b.map \r\n", "b.map");
    assert_link("f()//@ sourceMappingURL=old", "old");
    assert_link("/*# sourceMappingURL=c.map */\n//# sourceURL=x", "c.map");
    assert_link("s = '//# sourceMappingURL=' + url;", "");
    assert_link("s = \"//# sourceMappingURL=x.map\";", "");
    assert_link("", "");
}

TEST(a_source_path_leaves_out_what_a_bundler_puts_before_it)
{
    static const char *const SOURCES[] = {"webpack://app/./src/a.ts",
                                          "webpack://@scope/name/./src/a.ts",
                                          "webpack:///./src/a.ts?1f3a",
                                          "webpack-internal:///(app-pages-browser)/./src/a.ts",
                                          "turbopack:///[project]/src/a.ts",
                                          "turbopack://[project]/src/a.ts",
                                          "../src/a.ts"};
    for (size_t i = 0; i < LENGTH_OF(SOURCES); i++) {
        char *url = origin_url(&(struct origin){"", SOURCES[i]}, "http://host/js/a.js.map");
        assert_true(bytes_are(url_source_path(url), "src/a.ts"));
        free(url);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_position_takes_the_mapping_at_or_before_it_on_its_line),
        cmocka_unit_test(segments_may_come_out_of_order),
        cmocka_unit_test(a_section_shifts_the_columns_of_its_first_line_only),
        cmocka_unit_test(a_guard_line_null_sources_and_half_a_surrogate_pair_are_taken),
        cmocka_unit_test(a_malformed_map_is_refused_with_the_place),
        cmocka_unit_test(a_bad_segment_costs_only_itself_unless_it_cannot_be_read),
        cmocka_unit_test(a_source_path_leaves_out_what_a_bundler_puts_before_it),
        cmocka_unit_test(a_map_past_a_limit_is_refused),
        cmocka_unit_test(the_last_comment_links_the_map_and_a_string_does_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
