// Export names from the forms of glue that Emscripten has written over the years.
#include "tests/support/unit.h"

#include "base/buffer.h"
#include "symbols/wasm/glue.h"

static void assert_names(const char *script, const char *expected)
{
    struct wasm_export exports[] = {
        {bytes_of("a"), WASM_MEMORY},
        {bytes_of("b"), WASM_FUNCTION},
        {bytes_of("c"), WASM_FUNCTION},
        {bytes_of("Xd"), WASM_FUNCTION},
    };
    struct wasm_module module = {.exports = {exports, LENGTH_OF(exports)}};
    struct tokens tokens = tokens_of(bytes_of(script));
    struct bytes *names = glue_export_names(&tokens, &module);
    struct buffer found = {0};
    for (size_t i = 1; names && i < LENGTH_OF(exports); i++) {
        buffer_append(&found, names[i].data, names[i].size);
        buffer_byte(&found, ';');
    }
    assert_true(has_minified_exports(&module));
    assert_string_equal(buffer_string(&found), expected);
    buffer_free(&found);
    free(names);
    tokens_free(&tokens);
}

TEST(each_form_of_glue_gives_the_names)
{
    assert_names("m=Z.a;f._open=x=>(f._open=Z.b)(x);f._free=Z.c;var q=x=>(q=Z.Xd)(x)",
                 "open;free;;");
    assert_names("_open=Module['_open']=wasmExports['b'];_free=wasmExports[\"c\"];"
                 "dynCall_vi=wasmExports['Xd']",
                 "open;free;dynCall_vi;");
    assert_names("(e._open=e.asm.b).apply();(e._free=e.asm.c).apply();e.___init=e['asm']['Xd']",
                 "open;free;__init;");
}

TEST(other_scripts_and_the_glue_of_other_modules_give_none)
{
    assert_names("this._red=colour.b;this._left=box.c;this._top=box.Xd", "");
    assert_names("f._open=Z.b();f._free=Z.c();f._step=Z.Xd()", "");
    assert_names("f._open=Z.b;f._free=Z.c;f._step=Z.Xd;f._more=Z.Yd", "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_form_of_glue_gives_the_names),
        cmocka_unit_test(other_scripts_and_the_glue_of_other_modules_give_none),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
