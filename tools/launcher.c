// The static program that stands for each program of the relocatable tarball. As ROOT/DIR/NAME, it
// runs ROOT/libexec/NAME with the loader and the libraries in ROOT/lib, the C library among them.
// The library path is an argument and not a variable, so that the browser does not inherit it.
#define _XOPEN_SOURCE 700 // NOLINT(bugprone-reserved-identifier): Meson does not build this file
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

enum { FAILED = 2, OWN_WORDS = 4 };

// Takes the last name off a path, and gives it.
static const char *cut_name(char *path)
{
    char *slash = strrchr(path, '/');
    if (!slash)
        return "";
    *slash = '\0';
    return slash + 1;
}

int main(int argc, char **argv)
{
    char root[PATH_MAX];
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the kernel passes the path as a number
    if (!realpath("/proc/self/exe", root) && !realpath((const char *)getauxval(AT_EXECFN), root)) {
        perror("wcause: cannot find its own folder");
        return FAILED;
    }
    const char *name = cut_name(root);
    cut_name(root);
    char loader[2 * PATH_MAX];
    char program[2 * PATH_MAX];
    snprintf(loader, sizeof loader, "%s/lib/wcause-loader", root);
    snprintf(program, sizeof program, "%s/libexec/%s", root, name);

    char *own[OWN_WORDS] = {loader, "--library-path", "$ORIGIN/../lib", program};
    char **words = calloc((size_t)argc + OWN_WORDS + 1, sizeof *words);
    if (words && access(program, R_OK) == 0) {
        memcpy(words, own, sizeof own);
        memcpy(words + OWN_WORDS, argv + 1, (size_t)argc * sizeof *words);
        execv(loader, words);
    }
    fprintf(stderr,
            "wcause: cannot run %s: %s\n"
            "  Keep the unpacked folder whole, and put a symbolic link to bin/wcause on PATH.\n",
            program, strerror(errno));
    free(words);
    return FAILED;
}
