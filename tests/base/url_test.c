// Credentials in URLs.
#include "tests/support/unit.h"

#include <stdlib.h>

#include "base/credentials.h"
#include "base/url.h"

TEST(credentials_are_removed_and_all_else_stays)
{
    static const char *const cases[][2] = {
        {"http://ann:p@ss@host/a@b", "http://host/a@b"},
        {"at f (wss://u:p@host:1/x.js:3:4) and ftp://u@h",
         "at f (wss://host:1/x.js:3:4) and ftp://h"},
        {"https://h/?page=2&access_token=abc#id_token=x",
         "https://h/?page=2&access_token=***#id_token=***"},
        {"fetch /api?API_KEY=abc failed", "fetch /api?API_KEY=*** failed"},
        {"https://h/@scope/pkg?tokens=3&token=", "https://h/@scope/pkg?tokens=3&token="},
        {"token=1, and mail to a@b", "token=1, and mail to a@b"},
        {"://", "://"},
        {"webpack://@scope/name/a.ts", "webpack://@scope/name/a.ts"},
        {"/a?token=123:abc&b=1", "/a?token=***&b=1"},
        {"/a?token=12:34:56", "/a?token=***"},
        {"at f (http://h/a.js?token=1:b:3:4)", "at f (http://h/a.js?token=***:3:4)"},
        {"GET '/a?password=p$$w(o)r'd{' failed", "GET '/a?password=***' failed"},
        {"/in?next=%2Fa%3Ftoken%3Dabc%26b%3D1", "/in?next=%2Fa%3Ftoken%3D***%26b%3D1"},
        {"b=1&client_secret=abc", "b=1&client_secret=***"},
        {"access_token=abc&b=1", "access_token=***&b=1"},
        {"/a?authorization=Basic YTpi", "/a?authorization=***"},
        {"Bearer 0123456789abcdef; bearer of news", "Bearer ***; bearer of news"},
        {"user eyJhbGciOiJub25lIn0.eyJhIjoxfQ.c2ln left", "user *** left"},
        {"data:;base64,eyJhIjoxfQ keyJar.eyJ", "data:;base64,eyJhIjoxfQ keyJar.eyJ"},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        char *scrubbed = url_without_credentials(cases[i][0]);
        assert_string_equal(scrubbed, cases[i][1]);
        free(scrubbed);
    }
}

TEST(origins_are_compared_whole)
{
    assert_true(url_same_origin("http://a:1/x", "http://a:1?y"));
    assert_false(url_same_origin("http://a:1/x", "http://a:12/x"));
    assert_false(url_same_origin("http://a/", "about:blank"));
}

TEST(masking_source_text_keeps_its_columns_and_its_code)
{
    uint8_t text[] = "get('http://u:pw@h/?token=abc'); get(`/?token=${t}`); a?token=b:c";
    url_mask_credentials(text, sizeof text - 1);
    assert_string_equal(text, "get('http://****@h/?token=***'); get(`/?token=${t}`); a?token=*:c");
}

TEST(masking_reaches_past_a_colon_in_a_string_and_into_an_inline_map)
{
    // The base64 is of {"a":"?token=abc"}, and then of {"a":"?token=***"}.
    uint8_t text[] = "f('/?token=1:b'); a?b.token=c:d&&e('') //;base64,eyJhIjoiP3Rva2VuPWFiYyJ9";
    url_mask_credentials(text, sizeof text - 1);
    assert_string_equal(
        text, "f('/?token=***'); a?b.token=*:d&&e('') //;base64,eyJhIjoiP3Rva2VuPSoqKiJ9");
}

TEST(a_preview_that_ends_within_a_password_is_masked)
{
    uint8_t data[] = "wss://u:pas";
    url_mask_preview(data, sizeof data - 1);
    assert_string_equal(data, "wss://*****");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(credentials_are_removed_and_all_else_stays),
        cmocka_unit_test(origins_are_compared_whole),
        cmocka_unit_test(masking_source_text_keeps_its_columns_and_its_code),
        cmocka_unit_test(masking_reaches_past_a_colon_in_a_string_and_into_an_inline_map),
        cmocka_unit_test(a_preview_that_ends_within_a_password_is_masked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
