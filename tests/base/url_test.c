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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(credentials_are_removed_and_all_else_stays),
        cmocka_unit_test(origins_are_compared_whole),
        cmocka_unit_test(masking_source_text_keeps_its_columns_and_its_code),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
