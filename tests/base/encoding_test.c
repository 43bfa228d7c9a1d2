// LEB128, saved text and base64.
#include "tests/support/unit.h"

#include "base/text.h"

#define LITERAL(text) ((struct bytes){(const uint8_t *)(text), sizeof(text) - 1})

TEST(leb128_has_the_encodings_of_the_dwarf_standard)
{
    struct buffer buffer = {0};
    buffer_uleb(&buffer, 12857);
    buffer_sleb(&buffer, -129);
    buffer_sleb(&buffer, 127);
    assert_true(bytes_equal(buffer_bytes(&buffer), LITERAL("\xb9\x64\xff\x7e\xff\x00")));
    buffer_free(&buffer);
}

TEST(leb128_reads_back_at_every_width)
{
    for (unsigned bits = 0; bits < 64; bits++) {
        struct buffer buffer = {0};
        buffer_uleb(&buffer, UINT64_MAX >> bits);
        buffer_sleb(&buffer, INT64_MIN >> bits);
        buffer_sleb(&buffer, INT64_MAX >> bits);
        struct cursor cursor = cursor_of(buffer_bytes(&buffer));
        assert_true(cursor_uleb(&cursor) == UINT64_MAX >> bits);
        assert_true(cursor_sleb(&cursor) == INT64_MIN >> bits);
        assert_true(cursor_sleb(&cursor) == INT64_MAX >> bits);
        assert_false(cursor.failed || cursor_left(&cursor));
        buffer_free(&buffer);
    }
}

TEST(a_failed_cursor_stays_failed_and_keeps_its_offset)
{
    struct cursor cursor = cursor_of(LITERAL("\x05xyz"));
    assert_int_equal(cursor_sized(&cursor).size, 0);
    assert_int_equal(cursor_byte(&cursor), 0);
    assert_true(cursor.failed);
    assert_int_equal(cursor_offset(&cursor), 1);

    cursor = cursor_of(LITERAL("\xff\xff\xff\xff\xff\xff\xff\xff\xff\x02"));
    cursor_uleb(&cursor);
    assert_true(cursor.failed);
}

TEST(saved_text_reads_the_same_in_every_unicode_encoding)
{
    const struct bytes saved[] = {
        LITERAL("a\n\xf0\x9f\x98\x80"),
        LITERAL("\xef\xbb\xbf\x61\r\n\xf0\x9f\x98\x80"),
        LITERAL("a\r\xf0\x9f\x98\x80"),
        LITERAL("\xff\xfe\x61\0\r\0\n\0\x3d\xd8\x00\xde"),
        LITERAL("a\0\n\0\x3d\xd8\x00\xde"),
        LITERAL("\xfe\xff\0a\0\n\xd8\x3d\xde\x00"),
        LITERAL("\xff\xfe\0\0a\0\0\0\n\0\0\0\x00\xf6\x01\0"),
    };
    for (size_t i = 0; i < LENGTH_OF(saved); i++) {
        struct buffer text = {0};
        struct error error;
        assert_true(text_decode(saved[i], &text, &error));
        assert_string_equal(buffer_string(&text), "a\n\xf0\x9f\x98\x80");
        buffer_free(&text);
    }
}

TEST(a_line_that_is_not_utf8_is_windows_1252)
{
    struct buffer text = {0};
    struct error error;
    assert_true(text_decode(LITERAL("\xef\xbb\xbf\x93\xe9\x80\x94\r\n\xc3\xa9\n\xc9\x94\xff"),
                            &text, &error));
    assert_string_equal(buffer_string(&text), "“é€”\né\nÉ”ÿ");
    buffer_free(&text);
}

TEST(wide_text_may_be_cut_within_a_character)
{
    struct bytes saved = LITERAL("a\0\x3d\xd8\x00\xde");
    for (size_t cut = 0; cut <= saved.size; cut++) {
        struct buffer text = {0};
        struct text_encoding encoding = text_encoding_of(saved);
        size_t used = text_narrow(encoding, (struct bytes){saved.data, cut}, &text);
        used += text_narrow(encoding, (struct bytes){saved.data + used, saved.size - used}, &text);
        assert_int_equal(used, saved.size);
        assert_string_equal(buffer_string(&text), "a\xf0\x9f\x98\x80");
        buffer_free(&text);
    }
}

TEST(another_code_page_is_refused_with_its_line)
{
    struct buffer text = {0};
    struct error error;
    assert_false(text_decode(LITERAL("one\ncaf\x81\n"), &text, &error));
    assert_contains(error.message, "line 2");
    buffer_free(&text);
}

TEST(base64_matches_the_vectors_of_rfc_4648)
{
    const char *encoded[] = {"", "Zg==", "Zm8=", "Zm9v", "Zm9vYg==", "Zm9vYmE=", "Zm9vYmFy"};
    for (size_t size = 0; size < LENGTH_OF(encoded); size++) {
        struct bytes plain = {(const uint8_t *)"foobar", size};
        struct buffer text = {0};
        struct buffer bytes = {0};
        base64_encode(&text, plain);
        assert_string_equal(buffer_string(&text), encoded[size]);
        assert_true(base64_decode(&bytes, buffer_bytes(&text)));
        assert_true(bytes_equal(buffer_bytes(&bytes), plain));
        assert_false(base64_decode(&bytes, bytes_of("Zm*v")));
        buffer_free(&text);
        buffer_free(&bytes);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(leb128_has_the_encodings_of_the_dwarf_standard),
        cmocka_unit_test(leb128_reads_back_at_every_width),
        cmocka_unit_test(a_failed_cursor_stays_failed_and_keeps_its_offset),
        cmocka_unit_test(saved_text_reads_the_same_in_every_unicode_encoding),
        cmocka_unit_test(a_line_that_is_not_utf8_is_windows_1252),
        cmocka_unit_test(wide_text_may_be_cut_within_a_character),
        cmocka_unit_test(another_code_page_is_refused_with_its_line),
        cmocka_unit_test(base64_matches_the_vectors_of_rfc_4648),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
