// Which functions and scripts are a runtime's, and which only look like one's.
#include "tests/support/unit.h"

#include "symbols/library.h"
#include "symbols/source/loaders.h"
#include "symbols/wasm/runtimes.h"

TEST(runtime_functions_are_told_from_the_apps)
{
    assert_true(is_runtime_function("dlmalloc"));
    assert_true(is_runtime_function("operator new(unsigned long)"));
    assert_true(is_runtime_function("void* std::__2::__libcpp_operator_new<int>(int)"));
    assert_true(is_runtime_function("app::Node* std::construct_at<app::Node>(app::Node*)"));
    assert_false(is_runtime_function("free_list_add"));
    assert_false(is_runtime_function("Cache::add(std::string const&, std::string)"));
    assert_false(is_runtime_function("std::shared_ptr<Node> make<Node>()"));
}

TEST(the_crates_of_rust_are_no_namespaces_of_cpp)
{
    assert_true(is_runtime_function("core::ptr::drop_in_place<(u8, app::Doc)>"));
    assert_true(is_runtime_function("<alloc::string::String as core::clone::Clone>::clone"));
    assert_true(is_runtime_function("<&mut W as core::fmt::Write>::write_str"));
    assert_false(is_runtime_function("core::Scene::add(int) const"));
    assert_false(is_runtime_function("alloc::Pool<int>::take()"));
    assert_false(is_runtime_function("<app::Doc as core::clone::Clone>::clone"));
    assert_false(is_runtime_function("<alloc::vec::Vec<u8> as app::Sink>::put"));
}

TEST(the_standard_library_of_go_is_told_from_an_apps_packages)
{
    static const char *const STANDARD[] = {
        "runtime.mallocgc",   "syscall_js.FuncOf",  "encoding_json.__Decoder_.Decode",
        "internal_poll.init", "(*sync.Mutex).Lock", "syscall/js.handleEvent",
        "wasm_export_resume"};
    static const char *const OWN[] = {"main.load", "image_editor_tools.Crop", "sort",
                                      "example.com_app_time.Now"};
    for (size_t i = 0; i < LENGTH_OF(STANDARD); i++) {
        assert_true(runtime_has_function(RUNTIME_GO, STANDARD[i]));
        assert_false(runtime_has_function(RUNTIME_NONE, STANDARD[i]));
    }
    for (size_t i = 0; i < LENGTH_OF(OWN); i++)
        assert_false(runtime_has_function(RUNTIME_GO, OWN[i]));
}

TEST(a_loader_is_known_wherever_it_is_served_from)
{
    static const struct {
        const char *url;
        const char *text;
        enum loader loader;
    } examples[] = {
        {"/a.js", "var wasmBinaryFile;", LOADER_GLUE},
        {"/a.js", "imports.wbg.__wbg_new_0123 = f", LOADER_GLUE},
        {"/a.js", "go = {'syscall/js.valueGet': f}", LOADER_GO},
        {"/a.js", "//! Licensed to the .NET Foundation under", LOADER_RUNTIME},
        {"/py/pyodide.mjs", "await _createPyodideModule(s)", LOADER_RUNTIME},
        {"/py/pyodide.js", "fetch(e + 'pyodide.asm.wasm')", LOADER_RUNTIME},
        {"/pyodide.js", "export const py = await loadPyodide()", LOADER_NONE},
        {"/bundle.js", "app(); await _createPyodideModule(s)", LOADER_NONE},
        {"/a.js", "import __wbg_init from './pkg'; log(doc.__wbg_ptr)", LOADER_NONE},
    };
    for (size_t i = 0; i < LENGTH_OF(examples); i++)
        assert_int_equal(loader_of(bytes_of(examples[i].text), examples[i].url),
                         examples[i].loader);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(runtime_functions_are_told_from_the_apps),
        cmocka_unit_test(the_crates_of_rust_are_no_namespaces_of_cpp),
        cmocka_unit_test(the_standard_library_of_go_is_told_from_an_apps_packages),
        cmocka_unit_test(a_loader_is_known_wherever_it_is_served_from),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
