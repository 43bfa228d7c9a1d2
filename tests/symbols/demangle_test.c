// C++ and Rust names, mangled by hand from the Itanium ABI and Rust's two schemes.
#include "tests/support/unit.h"

#include "base/buffer.h"
#include "symbols/wasm/demangle.h"

TEST(names_read_as_their_authors_wrote_them)
{
    static const char *const examples[][2] = {
        {"_ZN5Cache3addEPKci", "Cache::add(char const*, int)"},
        {"_Znwm", "operator new(unsigned long)"},
        {"_ZN5alloc3vec12Vec$LT$T$GT$4push17h0123456789abcdefE", "alloc::vec::Vec<T>::push"},
        {"alloc::vec::Vec$LT$T$GT$::push::h0123456789abcdef", "alloc::vec::Vec<T>::push"},
        {"<a::B as c::D>::e::h0123456789abcdef", "<a::B as c::D>::e"},
        {"_RNvNtCs1234_3app3doc4open", "app::doc::open"},
        {"app[5f0c1d2e3a4b6978]::doc::open", "app::doc::open"},
        {"_malloc", "_malloc"},
        {"_Z", "_Z"},
        {"", ""},
    };
    struct arena arena = {0};
    for (size_t i = 0; i < LENGTH_OF(examples); i++)
        assert_string_equal(demangle(bytes_of(examples[i][0]), &arena), examples[i][1]);
    arena_free(&arena);
}

TEST(a_short_name_that_doubles_again_and_again_is_cut)
{
    // Each parameter is the template P of the one before, twice over.
    struct buffer name = {0};
    buffer_text(&name, "_Z1f1PIiiE");
    for (const char *digit = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"; *digit; digit++)
        buffer_printf(&name, "S_IS%c_S%c_E", *digit, *digit);
    struct arena arena = {0};
    const char *shown = demangle(buffer_bytes(&name), &arena);
    assert_true(string_starts_with(shown, "f(P<int, int>, P<P<int, int>, P<int, int> >"));
    assert_in_range(strlen(shown), 2000, 3000);
    arena_free(&arena);
    buffer_free(&name);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_read_as_their_authors_wrote_them),
        cmocka_unit_test(a_short_name_that_doubles_again_and_again_is_cut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
