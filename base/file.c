// Reads files whole, and writes them through a temporary name.
#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/temp_files.h"
#include "base/text.h"

enum { READ_STEP = 64 * 1024, NAME_ATTEMPTS = 100 };

static bool too_large(const char *path, size_t limit, struct error *error)
{
    return fail(error, "%s is larger than the limit of %zu MiB for such a file", path, limit >> 20);
}

bool file_read_descriptor(int descriptor, const char *path, size_t limit, struct buffer *contents,
                          struct error *error)
{
    struct stat status;
    size_t start = contents->size;
    if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode)) {
        if ((uintmax_t)status.st_size > limit)
            return too_large(path, limit, error);
        buffer_room(contents, (size_t)status.st_size + READ_STEP);
    }
    while (contents->size - start <= limit) {
        uint8_t *room = buffer_room(contents, READ_STEP);
        ssize_t size = read(descriptor, room, contents->capacity - contents->size);
        if (size == 0)
            return true;
        if (size > 0)
            contents->size += (size_t)size;
        else if (errno != EINTR)
            return fail(error, "cannot read %s: %s", path, strerror(errno));
    }
    return too_large(path, limit, error);
}

bool file_read(const char *path, size_t limit, struct buffer *contents, struct error *error)
{
    if (string_equal(path, "-"))
        return file_read_descriptor(STDIN_FILENO, "standard input", limit, contents, error);
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return fail(error, "cannot open %s: %s", path, strerror(errno));
    bool ok = file_read_descriptor(descriptor, path, limit, contents, error);
    close(descriptor);
    return ok;
}

bool file_read_text(const char *path, size_t limit, struct buffer *text, struct error *error)
{
    struct buffer saved = {0};
    bool ok = file_read(path, limit, &saved, error);
    if (ok && !text_decode(buffer_bytes(&saved), text, error))
        ok = fail_in(error, "%s", path);
    buffer_free(&saved);
    return ok;
}

static int create_temporary(struct output *output, mode_t mode)
{
    for (unsigned attempt = 0; attempt < NAME_ATTEMPTS; attempt++) {
        char *name = string_format("%s.%ld-%u.part", output->path, (long)getpid(), attempt);
        int descriptor = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
        if (descriptor >= 0) {
            output->temporary = name;
            temp_files_add(name);
            return descriptor;
        }
        int cause = errno;
        free(name);
        errno = cause;
        if (cause != EEXIST)
            break;
    }
    return -1;
}

static int open_descriptor(struct output *output, const char *path, enum output_access access)
{
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) {
        output->path = string_copy(path);
        return open(path, O_WRONLY | O_CLOEXEC);
    }
    // Replace the file that a symbolic link names, not the link.
    output->path = exists ? realpath(path, NULL) : NULL;
    if (!output->path)
        output->path = string_copy(path);
    mode_t mode = exists ? old.st_mode & 0777 : 0666;
    return create_temporary(output, access == OUTPUT_PRIVATE ? 0600 : mode);
}

bool output_open(struct output *output, const char *path, enum output_access access,
                 struct error *error)
{
    *output = (struct output){0};
    if (!path || string_equal(path, "-")) {
        output->stream = stdout;
        output->path = string_copy("standard output");
        return true;
    }
    int descriptor = open_descriptor(output, path, access);
    output->stream = descriptor < 0 ? NULL : fdopen(descriptor, "wb");
    if (output->stream)
        return true;
    error_set(error, "cannot write %s: %s", path, strerror(errno));
    if (descriptor >= 0)
        close(descriptor);
    output_discard(output);
    return false;
}

static bool settle(struct output *output)
{
    if (fflush(output->stream) != 0 || ferror(output->stream))
        return false;
    return !output->temporary ||
           (fsync(fileno(output->stream)) == 0 && rename(output->temporary, output->path) == 0);
}

bool output_publish(struct output *output, struct error *error)
{
    if (!settle(output))
        return fail(error, "cannot write %s: %s", output->path, strerror(errno ? errno : EIO));
    if (output->temporary)
        temp_files_forget(output->temporary);
    free(output->temporary);
    output->temporary = NULL;
    return true;
}

bool output_commit(struct output *output, struct error *error)
{
    bool ok = output_publish(output, error);
    output_discard(output);
    return ok;
}

void output_discard(struct output *output)
{
    if (output->stream && output->stream != stdout)
        fclose(output->stream);
    if (output->temporary)
        temp_files_remove(output->temporary);
    free(output->temporary);
    free(output->path);
    *output = (struct output){0};
}

bool file_write(const char *path, struct bytes contents, enum output_access access,
                struct error *error)
{
    struct output output;
    if (!output_open(&output, path, access, error))
        return false;
    if (contents.size)
        fwrite(contents.data, 1, contents.size, output.stream);
    return output_commit(&output, error);
}

bool file_is_same(const char *a, const char *b)
{
    struct stat one;
    struct stat other;
    return stat(a, &one) == 0 && stat(b, &other) == 0 && S_ISREG(one.st_mode) &&
           one.st_dev == other.st_dev && one.st_ino == other.st_ino;
}
