// A build step: prints records.def as TypeScript, one writing method a record type.
#include <stdio.h>

static const char PROLOGUE[] = "// Generated from trace/records.def.\n"
                               "export interface Encoder {\n"
                               "  intern(text: string): number;\n"
                               "  begin(type: number): void;\n"
                               "  number(value: number): void;\n"
                               "  bytes(value: Uint8Array): void;\n"
                               "  end(): void;\n"
                               "}\n"
                               "export class Records {\n"
                               "  constructor(private readonly out: Encoder) {}\n";

struct field {
    const char *name;
    enum { IS_NUMBER, IS_STRING, IS_BYTES } type;
};

static void print_method(int number, const char *name, const struct field *fields)
{
    static const char *const types[] = {"number", "string", "Uint8Array"};
    printf("  %s(", name);
    for (const struct field *field = fields; field->name; field++)
        printf("%s_: %s, ", field->name, types[field->type]);
    puts("): void {\n    const out = this.out;");

    // Interning may write a record of its own, so it comes first.
    for (const struct field *field = fields; field->name; field++) {
        if (field->type == IS_STRING)
            printf("    const %s_id = out.intern(%s_);\n", field->name, field->name);
    }
    printf("    out.begin(%d);\n", number);
    for (const struct field *field = fields; field->name; field++) {
        printf("    out.%s(%s_%s);\n", field->type == IS_BYTES ? "bytes" : "number", field->name,
               field->type == IS_STRING ? "id" : "");
    }
    puts("    out.end();\n  }");
}

int main(void)
{
    fputs(PROLOGUE, stdout);
    // NOLINTBEGIN(bugprone-macro-parentheses)
#define NUMBER(field) {#field, IS_NUMBER},
#define STACK(field) {#field, IS_NUMBER},
#define STRING(field) {#field, IS_STRING},
#define BYTES(field) {#field, IS_BYTES},
#define RECORD(number, CONSTANT, name, fields)                                                     \
    print_method(number, #name, (const struct field[]){fields{0}});
#include "trace/records.def"
#undef RECORD
    // NOLINTEND(bugprone-macro-parentheses)
    puts("}\nexport const enum RecordType {");
#define RECORD(number, CONSTANT, name, fields) printf("  %s = %d,\n", #CONSTANT, number);
#include "trace/records.def"
    puts("}");
    return fflush(stdout) != 0;
}
