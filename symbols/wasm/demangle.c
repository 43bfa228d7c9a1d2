// Demangles through libiberty, and finishes the Rust names that a linker has half demangled.
#include "symbols/wasm/demangle.h"

#include <setjmp.h>
#include <stdlib.h>
#if HAS_LIBIBERTY
#include <libiberty/demangle.h>
#endif

#include "base/buffer.h"

enum { MAX_NAME = 2048, RUST_HASH_DIGITS = 16 };

static const char HEX_DIGITS[] = "0123456789abcdef";

struct printer {
    struct buffer text;
    jmp_buf full;
};

#if HAS_LIBIBERTY
// Back references let a short name expand without end, and the demanglers cannot be told to stop.
static void append(const char *text, size_t size, void *data)
{
    struct printer *printer = data;
    buffer_append(&printer->text, text, size);
    if (printer->text.size > MAX_NAME)
        longjmp(printer->full, 1);
}

static bool print_demangled(struct printer *printer, const char *name)
{
    if (setjmp(printer->full)) {
        buffer_text(&printer->text, "…");
        return true;
    }
    // The older Rust names are valid C++ names too, so Rust goes first.
    if (rust_demangle_callback(name, 0, append, printer))
        return true;
    printer->text.size = 0;
    return cplus_demangle_v3_callback(name, DMGL_PARAMS | DMGL_ANSI, append, printer);
}
#else
static bool print_demangled(struct printer *printer, const char *name)
{
    (void)printer;
    (void)name;
    return false;
}
#endif

// wasm-ld takes a Rust name for C++, which leaves "Vec$LT$T$GT$::push::h" and a hash.
static bool is_half_demangled(const char *name)
{
    const char *last = strrchr(name, ':');
    return last && last[1] == 'h' && strlen(last + 2) == RUST_HASH_DIGITS &&
           strspn(last + 2, HEX_DIGITS) == RUST_HASH_DIGITS;
}

static char *mangled_again(const char *name)
{
    struct buffer mangled = {0};
    buffer_text(&mangled, "_ZN");
    while (*name) {
        size_t size = strcspn(name, ":");
        buffer_printf(&mangled, "%zu%.*s", size, (int)size, name);
        name += size + strspn(name + size, ":");
    }
    buffer_byte(&mangled, 'E');
    return buffer_take(&mangled);
}

// The hashes in "alloc[5f0c1d2e3a4b6978]::vec" and "push::h0123456789abcdef" change with a rebuild.
static void drop_hashes(char *name)
{
    if (is_half_demangled(name) && strlen(name) > RUST_HASH_DIGITS + 3)
        name[strlen(name) - RUST_HASH_DIGITS - 3] = '\0';
    char *out = name;
    for (const char *at = name; *at;) {
        size_t digits = *at == '[' ? strspn(at + 1, HEX_DIGITS) : 0;
        if (digits >= RUST_HASH_DIGITS / 2 && string_starts_with(at + 1 + digits, "]::"))
            at += digits + 2;
        *out++ = *at++;
    }
    *out = '\0';
}

bool demangle_lacks_library(struct bytes name)
{
    return !HAS_LIBIBERTY &&
           (bytes_start_with(name, "_Z") || bytes_start_with(name, "_R") ||
            (name.size && memchr(name.data, '$', name.size) && memchr(name.data, ':', name.size)));
}

const char *demangle(struct bytes name, struct arena *arena)
{
    char *plain = arena_text(arena, (struct bytes){name.data, MIN_OF(name.size, MAX_NAME)});
    char *mangled = is_half_demangled(plain) ? mangled_again(plain) : string_copy(plain);
    struct printer *printer = memory_new(1, sizeof *printer);
    if (*mangled == '_' && print_demangled(printer, mangled))
        plain = arena_text(arena, buffer_bytes(&printer->text));
    drop_hashes(plain);
    buffer_free(&printer->text);
    free(printer);
    free(mangled);
    return plain;
}
