// The instruction decoder.
#include "wasm/code.h"

enum { ACCESS_HAS_ORDER = 0x20, CATCH_ALL = 2, CATCH_ALL_REF = 3 };

static void reject(struct wasm_code *code, const uint8_t *at, const char *problem)
{
    if (code->cursor.failed)
        return;
    code->problem = problem;
    code->cursor.at = at;
    cursor_fail(&code->cursor);
}

static inline uint32_t read_index(struct wasm_code *code, size_t count, const char *problem)
{
    const uint8_t *start = code->cursor.at;
    uint32_t index = wasm_read_u32(&code->cursor);
    if (UNLIKELY(index >= count))
        reject(code, start, problem);
    return index;
}

static uint32_t read_type(struct wasm_code *code)
{
    return read_index(code, code->module->types.count, "no such type");
}

static uint32_t read_table(struct wasm_code *code)
{
    return read_index(code, code->module->tables.count, "no such table");
}

static uint32_t read_memory(struct wasm_code *code)
{
    return read_index(code, code->module->memories.count, "no such memory");
}

static uint32_t read_tag(struct wasm_code *code)
{
    return read_index(code, code->module->tags.count, "no such tag");
}

static struct bytes read_since(const struct wasm_code *code, const uint8_t *start)
{
    return (struct bytes){start, (size_t)(code->cursor.at - start)};
}

static void read_block_type(struct wasm_code *code, struct wasm_instruction *instruction)
{
    int byte = cursor_peek(&code->cursor);
    if (byte == WASM_VOID)
        instruction->type = cursor_byte(&code->cursor);
    else if (byte > WASM_VOID && byte < 0x80)
        instruction->type = wasm_read_value_type(&code->cursor);
    else
        instruction->index = read_type(code);
    code->depth++;
}

static void read_catches(struct wasm_code *code, struct wasm_instruction *instruction)
{
    instruction->second = wasm_read_u32(&code->cursor);
    const uint8_t *start = code->cursor.at;
    for (uint32_t i = 0; i < instruction->second && !code->cursor.failed; i++) {
        if (read_index(code, CATCH_ALL_REF + 1, "unknown kind of catch clause") < CATCH_ALL)
            read_tag(code);
        wasm_read_u32(&code->cursor);
    }
    instruction->list = read_since(code, start);
}

static void read_labels(struct wasm_code *code, struct wasm_instruction *instruction)
{
    instruction->second = wasm_read_u32(&code->cursor);
    const uint8_t *start = code->cursor.at;
    for (uint32_t i = 0; i < instruction->second && !code->cursor.failed; i++)
        wasm_read_u32(&code->cursor);
    instruction->list = read_since(code, start);
    instruction->index = wasm_read_u32(&code->cursor);
}

static void read_access(struct wasm_code *code, struct wasm_instruction *instruction)
{
    const uint8_t *start = code->cursor.at;
    uint32_t flags = read_index(code, 2 * WASM_ACCESS_HAS_MEMORY, "malformed alignment");
    instruction->align = flags & (ACCESS_HAS_ORDER - 1);
    if (flags & WASM_ACCESS_HAS_MEMORY)
        instruction->memory = read_memory(code);
    else if (code->module->memories.count == 0)
        reject(code, start, "no such memory");
    if (flags & ACCESS_HAS_ORDER)
        cursor_byte(&code->cursor);
    instruction->offset = cursor_uleb(&code->cursor);
}

static void read_cast(struct wasm_code *code, struct wasm_instruction *instruction)
{
    uint32_t flags = read_index(code, 4, "malformed flags of a cast");
    instruction->index = wasm_read_u32(&code->cursor);
    wasm_read_heap_type(&code->cursor);
    instruction->type = wasm_reference_type(wasm_read_heap_type(&code->cursor), flags & 2);
}

// A tenth byte holds one bit of the number, and six copies of it.
static int64_t read_i64(struct wasm_code *code)
{
    const uint8_t *start = code->cursor.at;
    int64_t value = cursor_sleb(&code->cursor);
    if (UNLIKELY(code->cursor.at - start == 10 && start[9] != 0 && start[9] != 0x7f))
        reject(code, start, "a constant is too long for i64");
    return value;
}

static int64_t read_i32(struct wasm_code *code)
{
    const uint8_t *start = code->cursor.at;
    int64_t value = cursor_sleb(&code->cursor);
    if (UNLIKELY(value != (int32_t)value || code->cursor.at - start > 5))
        reject(code, start, "a constant is too long for i32");
    return value;
}

// The immediates that are indices into the module.
static void read_indices(struct wasm_code *code, struct wasm_instruction *instruction,
                         enum wasm_immediates kind)
{
    const struct wasm_module *module = code->module;
    switch (kind) {
    case IMMEDIATES_FUNCTION:
        instruction->index = read_index(code, module->functions.count, "no such function");
        break;
    case IMMEDIATES_GLOBAL:
        instruction->index = read_index(code, module->globals.count, "no such global");
        break;
    case IMMEDIATES_TABLE:
        instruction->index = read_table(code);
        break;
    case IMMEDIATES_TAG:
        instruction->index = read_tag(code);
        break;
    case IMMEDIATES_TYPE:
        instruction->index = read_type(code);
        break;
    case IMMEDIATES_TYPE_TABLE:
        instruction->index = read_type(code);
        instruction->second = read_table(code);
        break;
    case IMMEDIATES_TYPE_INDEX:
        instruction->index = read_type(code);
        instruction->second = wasm_read_u32(&code->cursor);
        break;
    case IMMEDIATES_INDEX_TABLE:
        instruction->index = wasm_read_u32(&code->cursor);
        instruction->second = read_table(code);
        break;
    case IMMEDIATES_TWO_TABLES:
        instruction->index = read_table(code);
        instruction->second = read_table(code);
        break;
    case IMMEDIATES_MEMORY:
        instruction->memory = read_memory(code);
        break;
    case IMMEDIATES_INDEX_MEMORY:
        instruction->index = wasm_read_u32(&code->cursor);
        instruction->memory = read_memory(code);
        break;
    case IMMEDIATES_TWO_MEMORIES:
        instruction->memory = read_memory(code);
        instruction->second = read_memory(code);
        break;
    default:
        reject(code, instruction->bytes.data, "unknown opcode");
    }
}

static void read_immediates(struct wasm_code *code, struct wasm_instruction *instruction)
{
    struct cursor *cursor = &code->cursor;
    enum wasm_immediates kind = WASM_OPCODES[instruction->opcode].immediates;
    switch (kind) {
    case IMMEDIATES_NONE:
        break;
    case IMMEDIATES_END:
        code->depth--;
        break;
    case IMMEDIATES_DELEGATE:
        instruction->index = wasm_read_u32(cursor);
        code->depth--;
        break;
    case IMMEDIATES_BLOCK:
        read_block_type(code, instruction);
        break;
    case IMMEDIATES_TRY_TABLE:
        read_block_type(code, instruction);
        read_catches(code, instruction);
        break;
    case IMMEDIATES_INDEX:
        instruction->index = wasm_read_u32(cursor);
        break;
    case IMMEDIATES_LABELS:
        read_labels(code, instruction);
        break;
    case IMMEDIATES_ACCESS:
        read_access(code, instruction);
        break;
    case IMMEDIATES_ACCESS_LANE:
        read_access(code, instruction);
        instruction->lane = cursor_byte(cursor);
        break;
    case IMMEDIATES_LANE:
        instruction->lane = cursor_byte(cursor);
        break;
    case IMMEDIATES_I32:
        instruction->value = read_i32(code);
        break;
    case IMMEDIATES_I64:
        instruction->value = read_i64(code);
        break;
    case IMMEDIATES_F32:
        instruction->value = (int64_t)cursor_fixed(cursor, 4);
        break;
    case IMMEDIATES_F64:
        instruction->value = (int64_t)cursor_fixed(cursor, 8);
        break;
    case IMMEDIATES_V128:
        instruction->list = cursor_bytes(cursor, 16);
        break;
    case IMMEDIATES_VALUE_TYPES:
        if (wasm_read_u32(cursor) != 1)
            reject(code, instruction->bytes.data, "select takes one type");
        instruction->type = wasm_read_value_type(cursor);
        break;
    case IMMEDIATES_HEAP_TYPE:
        instruction->type = wasm_reference_type(wasm_read_heap_type(cursor), true);
        break;
    case IMMEDIATES_CAST:
        read_cast(code, instruction);
        break;
    default:
        read_indices(code, instruction, kind);
    }
}

// An unknown opcode comes out as its prefix, which is no opcode.
static enum wasm_opcode read_opcode(struct cursor *cursor)
{
    uint8_t byte = cursor_byte(cursor);
    if (LIKELY(byte < WASM_PREFIX_GC || byte > WASM_PREFIX_ATOMICS))
        return byte;
    uint64_t opcode = WASM_OPCODE_BASE(byte) + (uint64_t)wasm_read_u32(cursor);
    return opcode < WASM_OPCODE_COUNT && WASM_OPCODES[opcode].prefix == byte ? opcode : byte;
}

bool wasm_next(struct wasm_code *code, struct wasm_instruction *instruction)
{
    if (code->depth == 0)
        return false;
    const uint8_t *start = code->cursor.at;
    *instruction = (struct wasm_instruction){read_opcode(&code->cursor), {start, 0}};
    if (UNLIKELY(instruction->opcode == OP_MEMORY_INIT || instruction->opcode == OP_DATA_DROP) &&
        !code->module->has_data_count)
        reject(code, start, "this instruction needs a data count section");
    read_immediates(code, instruction);
    instruction->bytes = read_since(code, start);
    return !code->cursor.failed;
}

// The size of the LEB128 number at `at` if that is four bytes or fewer, which any number may be;
// otherwise 0. Reads four bytes.
static inline size_t short_number_size(const uint8_t *at)
{
    return at[0] < 0x80 ? 1 : at[1] < 0x80 ? 2 : at[2] < 0x80 ? 3 : at[3] < 0x80 ? 4 : 0;
}

// Passes over unwanted instructions in their common encodings. It stops at any other, and short of
// the end, so that it needs no other check of bounds and has no errors to report.
static void skip_plain(struct wasm_code *code, const struct wasm_opcode_set *wanted)
{
    enum { LONGEST = 6 };
    const uint8_t *at = code->cursor.at;
    const uint8_t *end = code->cursor.end;
    uint32_t depth = code->depth;
    uint8_t plain_flags = code->module->memories.count ? ACCESS_HAS_ORDER : 0;
    while (end - at >= LONGEST && !wanted->has[*at]) {
        enum wasm_immediates kind = WASM_OPCODES[*at].immediates;
        size_t size;
        if ((kind == IMMEDIATES_INDEX || kind == IMMEDIATES_I32 || kind == IMMEDIATES_I64) &&
            (size = short_number_size(at + 1))) {
            at += 1 + size;
        } else if (kind == IMMEDIATES_NONE) {
            at++;
        } else if (kind == IMMEDIATES_ACCESS && at[1] < plain_flags &&
                   (size = short_number_size(at + 2))) {
            at += 2 + size;
        } else if (kind == IMMEDIATES_END && depth > 1) {
            at++;
            depth--;
        } else if (kind == IMMEDIATES_BLOCK && at[1] == WASM_VOID) {
            at += 2;
            depth++;
        } else {
            break;
        }
    }
    code->cursor.at = at;
    code->depth = depth;
}

bool wasm_next_of(struct wasm_code *code, const struct wasm_opcode_set *wanted,
                  struct wasm_instruction *instruction)
{
    while (code->depth > 0) {
        skip_plain(code, wanted);
        if (!wasm_next(code, instruction))
            return false;
        if (wanted->has[instruction->opcode])
            return true;
    }
    return false;
}

struct wasm_code wasm_code_of_expression(const struct wasm_module *module, struct bytes expression)
{
    return (struct wasm_code){module, wasm_cursor(module, expression), expression.size > 0};
}

struct wasm_code wasm_code_of(const struct wasm_module *module, uint32_t function)
{
    struct wasm_code code = wasm_code_of_expression(module, module->functions.items[function].body);
    code.local_count = wasm_function_type(module, function)->param_count;
    uint32_t groups = code.depth ? wasm_read_u32(&code.cursor) : 0;
    for (uint32_t i = 0; i < groups && !code.cursor.failed; i++) {
        code.local_count += read_index(&code, WASM_MAX_LOCALS - code.local_count + 1,
                                       "a function has more than 50000 locals");
        wasm_read_value_type(&code.cursor);
    }
    return code;
}

bool wasm_code_check(const struct wasm_code *code, struct error *error)
{
    const char *problem = code->problem ? code->problem : "an instruction is cut off or malformed";
    if (!code->cursor.failed) {
        if (cursor_left(&code->cursor) == 0)
            return true;
        problem = "code follows the end of a function";
    }
    size_t offset = cursor_offset(&code->cursor);
    return fail(error, "at byte offset %zu (0x%zx): %s", offset, offset, problem);
}
