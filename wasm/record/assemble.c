// Turns listings into instructions.
#include "wasm/record/assemble.h"

#include "wasm/code.h"

enum { NULL_EXTERNREF = 0x72, NULL_FUNCREF = 0x73 };

static void emit_one(struct buffer *out, const struct op *op)
{
    uint32_t first = (uint32_t)op->first;
    uint32_t second = (uint32_t)op->second;
    switch (WASM_OPCODES[op->opcode].immediates) {
    case IMMEDIATES_NONE:
    case IMMEDIATES_END:
        emit_op(out, op->opcode);
        break;
    case IMMEDIATES_BLOCK:
        emit_block(out, op->opcode, first ? first : WASM_VOID);
        break;
    case IMMEDIATES_ACCESS:
        emit_access(out, op->opcode, first, op->second);
        break;
    case IMMEDIATES_HEAP_TYPE:
        emit_op(out, op->opcode);
        emit_heap_type(out, wasm_heap_type(first));
        break;
    case IMMEDIATES_I32:
        emit_i32(out, (int32_t)first);
        break;
    case IMMEDIATES_I64:
        emit_i64(out, (int64_t)op->first);
        break;
    case IMMEDIATES_TYPE_TABLE:
    case IMMEDIATES_INDEX_TABLE:
    case IMMEDIATES_TWO_TABLES:
    case IMMEDIATES_INDEX_MEMORY:
    case IMMEDIATES_TWO_MEMORIES:
        emit_indices(out, op->opcode, first, second);
        break;
    default:
        emit_index(out, op->opcode, first);
    }
}

void emit_ops(struct buffer *out, const struct op *ops, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (ops[i].opcode != OP_NOP)
            emit_one(out, &ops[i]);
}

void emit_to_bits(struct buffer *out, uint32_t type)
{
    EMIT(out, {type == WASM_F32 ? OP_I32_REINTERPRET_F32 : OP_NOP},
         {type == WASM_F64   ? OP_I64_REINTERPRET_F64
          : type == WASM_I64 ? OP_NOP
                             : OP_I64_EXTEND_I32_S});
}

void emit_from_bits(struct buffer *out, uint32_t type)
{
    EMIT(out,
         {type == WASM_F64   ? OP_F64_REINTERPRET_I64
          : type == WASM_I64 ? OP_NOP
                             : OP_I32_WRAP_I64},
         {type == WASM_F32 ? OP_F32_REINTERPRET_I32 : OP_NOP});
}

void emit_bits_of(struct buffer *out, struct op get, uint32_t type, unsigned half)
{
    emit_one(out, &get);
    if (type == WASM_V128)
        EMIT(out, {OP_I64X2_EXTRACT_LANE, half});
    else
        emit_to_bits(out, type);
}

enum reference_kind reference_kind(const struct wasm_module *module, uint32_t type)
{
    uint32_t heap = wasm_heap_type(type);
    if (!(heap & WASM_HEAP_ABSTRACT)) {
        uint32_t index = heap & ~(uint32_t)WASM_HEAP_EXACT;
        bool is_function =
            index < module->types.count && module->types.items[index].form == WASM_FORM_FUNCTION;
        return is_function ? REFERENCE_TO_FUNCTION : REFERENCE_TO_ANY;
    }
    uint8_t name = (uint8_t)heap;
    if (name == WASM_FUNCREF || name == NULL_FUNCREF)
        return REFERENCE_TO_FUNCTION;
    if (name == WASM_EXNREF || name == WASM_NULLEXNREF)
        return REFERENCE_TO_EXCEPTION;
    return name == WASM_EXTERNREF || name == NULL_EXTERNREF ? REFERENCE_TO_HOST : REFERENCE_TO_ANY;
}

void emit_try_table(struct buffer *out, const struct catch_clause *clauses, uint32_t count)
{
    emit_block(out, OP_TRY_TABLE, WASM_VOID);
    buffer_uleb(out, count);
    for (uint32_t i = 0; i < count; i++) {
        buffer_byte(out, (uint8_t)clauses[i].kind);
        if (clauses[i].kind < CATCH_ALL)
            buffer_uleb(out, clauses[i].tag);
        buffer_uleb(out, clauses[i].label);
    }
}

enum wasm_opcode first_use(const struct wasm_module *module, const struct wasm_opcode_set *opcodes)
{
    for (uint32_t i = module->imported[WASM_FUNCTION]; i < module->functions.count; i++) {
        struct wasm_code code = wasm_code_of(module, i);
        struct wasm_instruction instruction;
        if (wasm_next_of(&code, opcodes, &instruction))
            return instruction.opcode;
    }
    return OP_NOP;
}
