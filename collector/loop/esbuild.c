// Looks for the esbuild program, and runs it with temporary files for its streams.
#include "collector/loop/esbuild.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __APPLE__
#include <mach-o/dyld.h>
#endif

#include "base/file.h"
#include "collector/reactor.h"

#define PATIENCE_SECONDS 60.0
#define POLL_SECONDS 0.005

enum { MAX_OUTPUT = 64 << 20, STREAMS = 3 };

// Takes over `path`.
static char *program_at(char *path)
{
    struct stat status;
    bool runs = stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0;
    char *here = runs && *path != '/' ? realpath(".", NULL) : NULL;
    char *found = runs ? string_format("%s%s%s", here ? here : "", here ? "/" : "", path) : NULL;
    free(here);
    free(path);
    return found;
}

static char *find_in_project(const char *folder)
{
    char *above = realpath(folder, NULL);
    char *found = NULL;
    while (above && !(found = program_at(string_format("%s/node_modules/.bin/esbuild", above))) &&
           strrchr(above, '/'))
        *strrchr(above, '/') = '\0';
    free(above);
    return found;
}

static char *find_beside_us(void)
{
#ifdef __APPLE__
    char name[PATH_MAX];
    char *self = _NSGetExecutablePath(name, &(uint32_t){sizeof name}) ? NULL : realpath(name, NULL);
#else
    char *self = realpath("/proc/self/exe", NULL);
#endif
    if (!self)
        return NULL;
    *strrchr(self, '/') = '\0';
    char *found = program_at(string_format("%s/esbuild", self));
    free(self);
    return found;
}

static char *find_on_path(void)
{
    char *found = NULL;
    for (const char *rest = getenv("PATH"); rest && *rest && !found; rest += *rest == ':') {
        size_t size = strcspn(rest, ":");
        found = size ? program_at(string_format("%.*s/esbuild", (int)size, rest)) : NULL;
        rest += size;
    }
    return found;
}

char *esbuild_find(const char *folder, struct error *error)
{
    const char *named = getenv("WCAUSE_ESBUILD");
    if (named && *named) {
        char *found = program_at(string_copy(named));
        if (!found)
            error_set(error, "it needs esbuild, and WCAUSE_ESBUILD names no program: %s", named);
        return found;
    }
    char *found = find_in_project(folder);
    found = found ? found : find_beside_us();
    found = found ? found : find_on_path();
    if (!found) {
        error_set(error, "TypeScript and imports need esbuild, which was not found");
        error_hint(error,
                   "Run `npm install --save-dev esbuild`, or set WCAUSE_ESBUILD to its path.");
    }
    return found;
}

static pid_t spawn(const char *const *command, const char *folder, const int *streams)
{
    pid_t child = fork();
    if (child != 0)
        return child;
    for (int i = 0; i < STREAMS; i++)
        dup2(streams[i], i);
    if (chdir(folder) == 0)
        execv(command[0], (char *const *)command);
    _exit(127);
}

static bool wait_for(struct session *session, pid_t child, int *status, struct error *error)
{
    double deadline = clock_now() + PATIENCE_SECONDS;
    while (waitpid(child, status, WNOHANG) == 0) {
        if (clock_now() < deadline ? session_sleep(session, POLL_SECONDS, error)
                                   : fail(error, "esbuild took more than %g s", PATIENCE_SECONDS))
            continue;
        kill(child, SIGKILL);
        waitpid(child, status, 0);
        return false;
    }
    return true;
}

static bool read_back(int stream, struct buffer *text, struct error *error)
{
    lseek(stream, 0, SEEK_SET);
    return file_read_descriptor(stream, "the output of esbuild", MAX_OUTPUT, text, error);
}

bool esbuild_run(struct session *session, const char *const *command, const char *folder,
                 const char *input, struct esbuild_result *result, struct error *error)
{
    FILE *files[STREAMS] = {tmpfile(), tmpfile(), tmpfile()};
    pid_t child = -1;
    if (files[0] && files[1] && files[2] && fputs(input, files[0]) >= 0 && fflush(files[0]) == 0 &&
        lseek(fileno(files[0]), 0, SEEK_SET) == 0)
        child =
            spawn(command, folder, (int[]){fileno(files[0]), fileno(files[1]), fileno(files[2])});
    int status = -1;
    bool ok = (child > 0 || fail(error, "cannot run %s: %s", command[0], strerror(errno))) &&
              wait_for(session, child, &status, error) &&
              read_back(fileno(files[1]), &result->output, error) &&
              read_back(fileno(files[2]), &result->log, error);
    result->succeeded = status == 0;
    for (size_t i = 0; i < STREAMS; i++)
        if (files[i])
            fclose(files[i]);
    return ok;
}
