// Writes a file as C that defines `const struct bytes NAME_asset`, with a NUL after the bytes.
// Usage: embed NAME INPUT OUTPUT
#include <stdio.h>

static void copy(const char *name, FILE *input, FILE *output)
{
    fputs("#include \"base/bytes.h\"\nstatic const uint8_t data[] = {\n", output);
    size_t size = 0;
    for (int byte; (byte = getc(input)) != EOF;)
        fprintf(output, ++size % 32 ? "%d," : "%d,\n", byte);
    fprintf(output, "0};\nconst struct bytes %s_asset = {data, %zu};\n", name, size);
}

int main(int argc, char **argv)
{
    if (argc != 4) {
        fputs("usage: embed NAME INPUT OUTPUT\n", stderr);
        return 2;
    }
    FILE *input = fopen(argv[2], "rb");
    if (!input) {
        perror(argv[2]);
        return 2;
    }
    FILE *output = fopen(argv[3], "w");
    if (output)
        copy(argv[1], input, output);
    int failed = !output || ferror(input) || fclose(output) != 0;
    if (failed)
        perror(argv[3]);
    fclose(input);
    return failed ? 2 : 0;
}
