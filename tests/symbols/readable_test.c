// Names as libc++, libstdc++, rustc and Binaryen leave them, and as their authors would write them.
#include "tests/support/unit.h"

#include "symbols/wasm/readable.h"

#define STRING                                                                                     \
    "std::__2::basic_string<char, std::__2::char_traits<char>, std::__2::allocator<char> >"

static void check(const char *const (*examples)[2], size_t count)
{
    struct arena arena = {0};
    for (size_t i = 0; i < count; i++)
        assert_string_equal(readable_name(examples[i][0], &arena),
                            examples[i][examples[i][1] != NULL]);
    arena_free(&arena);
}

TEST(what_the_library_and_the_compiler_added_is_dropped)
{
    static const char *const examples[][2] = {
        {"makeNode(" STRING " const&)", "makeNode(std::string const&)"},
        {"void std::__2::vector<" STRING ", std::__2::allocator<" STRING
         " > >::add[abi:v15007]<int>(int)",
         "std::vector<std::string>::add<int>(int)"},
        {"f(std::__1::map<int, A, std::__1::less<int>, "
         "std::__1::allocator<std::__1::pair<int const, A>>>&)",
         "f(std::map<int, A>&)"},
        {"f(std::unique_ptr<A, std::default_delete<A> >, std::function<void (int, A)>)",
         "f(std::unique_ptr<A>, std::function<void (int, A)>)"},
        {"std::__2::shared_ptr<A> std::__2::make_shared<A, , void>()",
         "std::make_shared<A, void>()"},
        {"A* (anonymous namespace)::make<A>()", "(anonymous namespace)::make<A>()"},
        {"operator<<(std::basic_ostream<char, std::char_traits<char> >&, A)",
         "operator<<(std::ostream&, A)"},
        {"std::__2::f\\28int\\29", "std::f(int)"},
        {"f(int) (.1)", "f(int)"},
        {"a::Vec$LT$T$GT$::push::h0123456789abcdef (.llvm.42)", "a::Vec<T>::push"},
        {"std::__2::vector<std::__2::vector<in…", "std::vector<std::vector<in…"},
    };
    check(examples, LENGTH_OF(examples));
}

TEST(what_the_author_chose_stays)
{
    static const char *const examples[][2] = {
        {"f(std::vector<int, Pool<int>>)"},
        {"f(std::set<int, std::greater<int>>)"},
        {"f(my::vector<int, std::allocator<int>>)"},
        {"f(T<1, 2, 3, 4, 5, 6, 7, 8>)"},
        {"A::operator<(A const&) const"},
        {"A::operator->()"},
        {"operator new(unsigned long)"},
        {"non-virtual thunk to A::f()"},
        {"printf(char const*, ...)"},
        {"<a::B<fn(u8) -> u8> as c::D>::e::{{closure}}"},
        {"main.load.func1"},
        {"sha_256"},
        {""},
    };
    check(examples, LENGTH_OF(examples));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_the_library_and_the_compiler_added_is_dropped),
        cmocka_unit_test(what_the_author_chose_stays),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
