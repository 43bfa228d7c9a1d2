// The module parser and the instruction decoder.
#include "tests/wasm/modules.h"
#include "wasm/code.h"
#include "wasm/emit.h"
#include "wasm/proposals.h"

// The error in a module's sections or its code, or "".
static const char *problem_of(struct bytes bytes, uint32_t *features)
{
    static struct error error;
    struct wasm_module module;
    if (!wasm_module_parse(&module, bytes, &error))
        return error.message;
    bool whole = wasm_find_features(&module, features, &error);
    wasm_module_free(&module);
    return whole ? "" : error.message;
}

TEST(each_fault_is_named_with_its_offset)
{
    const struct {
        struct bytes module;
        const char *message;
    } cases[] = {
        {BYTES(""), "offset 0 (0x0): no WebAssembly header"},
        {BYTES("\0asm\x0d\0\1\0"), "offset 4 (0x4): not version 1"},
        {BYTES(WASM_HEADER "\x0e\0"), "offset 8 (0x8): unknown section 14"},
        {BYTES(WASM_HEADER "\1\5\0"), "offset 8 (0x8): the type section needs 5 bytes"},
        {BYTES(WASM_HEADER "\3\1\0\1\1\0"), "offset 11 (0xb): the type section is out of order"},
        {BYTES(WASM_HEADER "\1\1\0\1\1\0"), "offset 11 (0xb): the type section is out of order"},
        {BYTES(WASM_HEADER "\1\2\0\0"), "offset 11 (0xb), in the type section: bytes follow"},
        {BYTES(WASM_HEADER "\1\2\1\x61"), "offset 11 (0xb), in the type section: unknown form"},
        {BYTES(WASM_HEADER "\0\4\3a\xc0\x80"), "offset 12 (0xc), in the custom section: a name is"},
        {BYTES(WASM_HEADER "\3\2\1\0"), "offset 11 (0xb), in the function section: there is no"},
        {BYTES(WASM_HEADER "\x0c\1\1"), "offset 10 (0xa): the data count"},
        {BYTES(ONE_FUNCTION), "offset 18 (0x12): the code section is missing"},
        {BYTES(ONE_FUNCTION "\x0a\1\0"), "offset 20 (0x14), in the code section: 0 bodies for 1"},
        {BYTES(ONE_FUNCTION "\x0a\5\1\3\0\xff\x0b"), "offset 23 (0x17): unknown opcode"},
        {BYTES(ONE_FUNCTION "\x0a\6\1\4\0\xfc\x7f\x0b"), "offset 23 (0x17): unknown opcode"},
        {BYTES(ONE_FUNCTION "\x0a\7\1\5\0\xfc\x09\0\x0b"), "needs a data count section"},
        {BYTES(ONE_FUNCTION "\x0a\6\1\4\0\x10\1\x0b"), "offset 24 (0x18): no such function"},
        {BYTES(ONE_FUNCTION "\x0a\7\1\5\0\x28\2\0\x0b"), "offset 24 (0x18): no such memory"},
        {BYTES(ONE_FUNCTION "\x0a\6\1\4\0\2\x40\x0b"), "offset 26 (0x1a): an instruction is cut"},
        {BYTES(ONE_FUNCTION "\x0a\5\1\3\0\x0b\1"), "offset 24 (0x18): code follows the end"},
    };
    uint32_t features;
    for (size_t i = 0; i < LENGTH_OF(cases); i++)
        assert_contains(problem_of(cases[i].module, &features), cases[i].message);
}

TEST(a_few_bytes_cannot_ask_for_much_memory)
{
    uint32_t features;
    assert_contains(problem_of(BYTES(WASM_HEADER "\1\5\xff\xff\xff\xff\x0f"), &features),
                    "4294967295 types are more than the limit of 1000000");
    assert_contains(problem_of(BYTES(WASM_HEADER "\x09\7\1\1\0\x80\x80\x80\4"), &features),
                    "too short for 8388608 elements");
    assert_contains(
        problem_of(BYTES(ONE_FUNCTION "\x0a\x0a\1\x08\1\xff\xff\xff\xff\x0f\x7f\x0b"), &features),
        "more than 50000 locals");
}

TEST(nesting_has_no_limit)
{
    enum { DEPTH = 1000000 };
    struct buffer bytes = {0};
    buffer_append(&bytes, ONE_FUNCTION, sizeof ONE_FUNCTION - 1);
    size_t start = emit_section_start(&bytes, SECTION_CODE);
    buffer_uleb(&bytes, 1);
    buffer_uleb(&bytes, 3 * DEPTH + 2);
    buffer_uleb(&bytes, 0);
    for (int i = 0; i < DEPTH; i++)
        emit_block(&bytes, OP_BLOCK, WASM_VOID);
    for (int i = 0; i <= DEPTH; i++)
        emit_op(&bytes, OP_END);
    emit_section_end(&bytes, start);
    uint32_t features;
    assert_string_equal(problem_of(buffer_bytes(&bytes), &features), "");
    buffer_free(&bytes);
}

TEST(features_are_found_in_sections_and_in_code)
{
    const struct {
        struct bytes module;
        uint32_t features;
    } cases[] = {
        {BYTES(ONE_FUNCTION "\4\4\1\x70\0\0\x0a\4\1\2\0\x0b"), 0},
        {BYTES(ONE_FUNCTION "\x0a\6\1\4\0\x12\0\x0b"), 1 << FEATURE_TAIL_CALLS},
        {BYTES(ONE_FUNCTION "\x0a\7\1\5\0\xfd\x80\2\x0b"), 1 << FEATURE_RELAXED_SIMD},
        {BYTES(WASM_HEADER "\1\3\1\x5f\0"), 1 << FEATURE_GC},
        {BYTES(WASM_HEADER "\1\6\1\x60\0\2\x7f\x7b"), 1 << FEATURE_MULTI_VALUE | 1 << FEATURE_SIMD},
        {BYTES(WASM_HEADER "\5\6\2\3\1\1\4\1"),
         1 << FEATURE_SHARED_MEMORY | 1 << FEATURE_MEMORY64 | 1 << FEATURE_MULTI_MEMORY},
        {BYTES(WASM_HEADER "\6\x09\1\x7f\0\x41\1\x41\1\x6a\x0b"), 1 << FEATURE_EXTENDED_CONSTANTS},
        {BYTES(WASM_HEADER "\0\x09\10dylink.0"), 1 << FEATURE_DYNAMIC_LINKING},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        uint32_t features = UINT32_MAX;
        assert_string_equal(problem_of(cases[i].module, &features), "");
        assert_int_equal(features, cases[i].features);
    }
}

TEST(both_compact_forms_of_imports_are_read)
{
    struct bytes bytes = BYTES(WASM_HEADER "\1\4\1\x60\0\0\2\x1a\2"
                                           "\1m\0\x7f\2\1f\0\0\1g\3\x7f\0"
                                           "\1n\0\x7e\0\0\2\1x\1y");
    struct wasm_module module;
    struct error error;
    assert_true(wasm_module_parse(&module, bytes, &error));
    assert_int_equal(module.imported[WASM_FUNCTION], 3);
    assert_int_equal(module.imported[WASM_GLOBAL], 1);
    assert_true(bytes_are(module.imports.items[3].module, "n"));
    assert_true(bytes_are(module.imports.items[3].name, "y"));
    wasm_module_free(&module);
}

TEST(a_malformed_name_section_keeps_the_names_before_the_fault)
{
    struct bytes bytes = BYTES(ONE_FUNCTION "\x0a\4\1\2\0\x0b\0\x0d\4name\1\6\2\0\1f\x09\x7f");
    struct wasm_module module;
    struct error error;
    assert_true(wasm_module_parse(&module, bytes, &error));
    assert_true(bytes_are(module.functions.items[0].name, "f"));
    wasm_module_free(&module);
}

TEST(what_is_emitted_decodes_to_the_same_immediates)
{
    struct wasm_module module;
    struct error error;
    assert_true(wasm_module_parse(&module, BYTES(WASM_HEADER "\5\5\2\0\1\4\1"), &error));
    struct buffer out = {0};
    uint32_t reference = wasm_reference_type(WASM_HEAP_EXACT | 70, false);
    emit_access(&out, OP_I64_ATOMIC_RMW16_CMPXCHG_U, 1, UINT64_MAX);
    emit_i64(&out, INT64_MIN);
    emit_block(&out, OP_LOOP, reference);

    struct wasm_code code = {&module, cursor_of(buffer_bytes(&out)), .depth = 1};
    struct wasm_instruction seen;
    assert_true(wasm_next(&code, &seen));
    assert_int_equal(seen.opcode, OP_I64_ATOMIC_RMW16_CMPXCHG_U);
    assert_true(seen.memory == 1 && seen.align == 1 && seen.offset == UINT64_MAX);
    assert_true(wasm_next(&code, &seen) && seen.value == INT64_MIN);
    assert_true(wasm_next(&code, &seen) && seen.type == reference && code.depth == 2);
    buffer_free(&out);
    wasm_module_free(&module);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_fault_is_named_with_its_offset),
        cmocka_unit_test(a_few_bytes_cannot_ask_for_much_memory),
        cmocka_unit_test(nesting_has_no_limit),
        cmocka_unit_test(features_are_found_in_sections_and_in_code),
        cmocka_unit_test(both_compact_forms_of_imports_are_read),
        cmocka_unit_test(a_malformed_name_section_keeps_the_names_before_the_fault),
        cmocka_unit_test(what_is_emitted_decodes_to_the_same_immediates),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
