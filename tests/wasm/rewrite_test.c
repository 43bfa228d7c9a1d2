// The framework on which passes rewrite a module.
#include "tests/wasm/modules.h"
#include "wasm/rewrite.h"

// One function, `nop; call 0; ref.func 0; drop`, which a global and two segments also name.
#define SAMPLE                                                                                     \
    ONE_FUNCTION "\6\6\1\x70\0\xd2\0\x0b"                                                          \
                 "\x09\x0b\2\1\0\1\0\5\x70\1\xd2\0\x0b"                                            \
                 "\x0a\x0a\1\x08\0\1\x10\0\xd2\0\x1a\x0b"

enum { NOP_AT = 44, CALL_AT = 45, REF_FUNC_AT = 47, DROP_AT = 49 };

static struct wasm_module original, result;
static struct rewrite *rewrite;
static struct rewritten rewritten;
static struct error error;

static int set_up(void **state)
{
    (void)state;
    assert_true(wasm_module_parse(&original, BYTES(SAMPLE), &error));
    rewrite = rewrite_new(&original);
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    rewrite_free(rewrite);
    rewritten_free(&rewritten);
    wasm_module_free(&original);
    wasm_module_free(&result);
    return 0;
}

static void finish(void)
{
    assert_true(rewrite_finish(rewrite, &rewritten, &error));
    assert_true(wasm_module_parse(&result, buffer_bytes(&rewritten.bytes), &error));
}

#define assert_body(function, literal)                                                             \
    assert_true(bytes_equal(result.functions.items[function].body, BYTES(literal)))

static void visit_calls(void (*visit)(void *context, struct rewrite_site *site))
{
    struct rewrite_visitor visitor = {.visit = visit};
    visitor.opcodes.has[OP_CALL] = true;
    rewrite_visit(rewrite, &visitor);
}

static void surround(void *context, struct rewrite_site *site)
{
    (void)context;
    emit_index(site->before, OP_LOCAL_GET, rewrite_scratch(site, WASM_I64, 0));
    emit_index(site->after, OP_LOCAL_SET, rewrite_scratch(site, WASM_I64, 0));
}

static void remove_call(void *context, struct rewrite_site *site)
{
    (void)context;
    emit_op(rewrite_replace(site), OP_NOP);
}

static void hoard_locals(void *context, struct rewrite_site *site)
{
    (void)context;
    for (int i = 0; i <= WASM_MAX_LOCALS; i++)
        rewrite_site_local(site, WASM_I32);
}

TEST(a_wrapper_takes_the_index_and_the_body_moves_whole)
{
    uint32_t inner;
    struct rewrite_function *wrapper = rewrite_wrap(rewrite, 0, &inner);
    emit_index(&wrapper->code, OP_CALL, inner);
    emit_op(rewrite_prologue(rewrite, 0), OP_NOP);
    finish();
    assert_body(0, "\0\1\x10\1\x0b");
    assert_true(bytes_equal(result.functions.items[1].body, original.functions.items[0].body));
    assert_int_equal(rewritten.functions.items[0].function, NO_INDEX);
    assert_int_equal(rewritten.functions.items[1].function, 0);
}

TEST(references_are_redirected_apart_from_calls)
{
    rewrite_redirect(rewrite, 0, rewrite_add_function(rewrite, 0)->index, REWRITE_REFERENCES);
    finish();
    assert_body(0, "\0\1\x10\0\xd2\1\x1a\x0b");
    assert_true(bytes_equal(result.globals.items[0].initial, BYTES("\xd2\1\x0b")));
    assert_int_equal(result.elements.items[0].functions[0], 1);
    assert_int_equal(result.elements.items[1].functions[0], 1);
}

TEST(each_visitor_has_its_own_scratch_locals)
{
    visit_calls(surround);
    visit_calls(surround);
    finish();
    assert_body(0, "\2\1\x7e\1\x7e\1\x20\0\x20\1\x10\0\x21\0\x21\1\xd2\0\x1a\x0b");
}

TEST(added_code_maps_back_to_the_instruction_beside_it)
{
    static const uint32_t ORIGINS[] = {0,       NOP_AT,      CALL_AT, CALL_AT,
                                       CALL_AT, REF_FUNC_AT, DROP_AT, DROP_AT + 1};
    emit_op(rewrite_prologue(rewrite, 0), OP_NOP);
    visit_calls(surround);
    finish();
    struct wasm_code code = wasm_code_of(&result, 0);
    size_t count = 0;
    for (struct wasm_instruction instruction; wasm_next(&code, &instruction); count++)
        assert_int_equal(rewritten_origin(&rewritten, wasm_offset(&result, instruction.bytes.data)),
                         ORIGINS[count]);
    assert_int_equal(count, LENGTH_OF(ORIGINS));
}

TEST(two_passes_cannot_replace_one_instruction)
{
    visit_calls(remove_call);
    visit_calls(remove_call);
    assert_false(rewrite_finish(rewrite, &rewritten, &error));
    assert_contains(error.message, "two passes replace one instruction of function 0");
}

TEST(a_result_with_too_many_locals_is_refused)
{
    visit_calls(hoard_locals);
    assert_false(rewrite_finish(rewrite, &rewritten, &error));
    assert_contains(error.message, "more locals than engines take");
}

TEST(a_result_with_too_long_a_body_is_refused)
{
    struct buffer *prologue = rewrite_prologue(rewrite, 0);
    for (int i = 0; i < WASM_MAX_BODY_SIZE; i++)
        emit_op(prologue, OP_NOP);
    assert_false(rewrite_finish(rewrite, &rewritten, &error));
    assert_contains(error.message, "engines take 7654321 at most");
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_wrapper_takes_the_index_and_the_body_moves_whole),
        CASE(references_are_redirected_apart_from_calls),
        CASE(each_visitor_has_its_own_scratch_locals),
        CASE(added_code_maps_back_to_the_instruction_beside_it),
        CASE(two_passes_cannot_replace_one_instruction),
        CASE(a_result_with_too_many_locals_is_refused),
        CASE(a_result_with_too_long_a_body_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
