// Keeps the list of temporary paths, and deletes trees.
#include "base/temp_files.h"

#include <errno.h>
#include <ftw.h>
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/vec.h"

enum { OPEN_FOLDERS = 16 };

// Recursive, because running out of memory inside temp_files_add sweeps.
static pthread_mutex_t lock;
static pthread_once_t lock_made = PTHREAD_ONCE_INIT;
static VEC(char *) paths;

static void make_lock(void)
{
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
    pthread_mutex_init(&lock, &attributes);
    pthread_mutexattr_destroy(&attributes);
}

static void take_lock(void)
{
    pthread_once(&lock_made, make_lock);
    pthread_mutex_lock(&lock);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status;
    (void)type;
    (void)place;
    remove(path);
    return 0;
}

static void remove_tree(const char *path)
{
    nftw(path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

void temp_files_add(const char *path)
{
    char *copy = string_copy(path);
    take_lock();
    vec_push(&paths, copy);
    pthread_mutex_unlock(&lock);
}

void temp_files_forget(const char *path)
{
    take_lock();
    for (size_t i = 0; i < paths.count; i++) {
        if (string_equal(paths.items[i], path)) {
            free(paths.items[i]);
            paths.items[i] = vec_pop(&paths);
            break;
        }
    }
    pthread_mutex_unlock(&lock);
}

void temp_files_remove(const char *path)
{
    remove_tree(path);
    temp_files_forget(path);
}

char *temp_files_new_folder(struct error *error)
{
    const char *parent = getenv("TMPDIR");
    if (!parent || !*parent)
        parent = "/tmp";
    char *path = string_format("%s/wcause-XXXXXX", parent);
    if (!mkdtemp(path)) {
        error_set(error, "cannot make a temporary folder in %s: %s", parent, strerror(errno));
        error_hint(error, "Set TMPDIR to a folder that you can write to.");
        free(path);
        return NULL;
    }
    temp_files_add(path);
    return path;
}

void temp_files_sweep(void)
{
    take_lock();
    while (paths.count) {
        char *path = vec_pop(&paths);
        remove_tree(path);
        free(path);
    }
    pthread_mutex_unlock(&lock);
}
