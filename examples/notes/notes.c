// Breaks a note into lines. Closing the note leaks their text, unless it is told not to.
#include "notes.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_TEXT = 4096, MAX_LINES = 256 };

struct note {
    size_t line_count;
    char *lines[MAX_LINES];
};

char *note_input(void)
{
    static char text[MAX_TEXT];
    return text;
}

static size_t line_size(const char *text, size_t width)
{
    if (strlen(text) <= width)
        return strlen(text);
    size_t size = width;
    while (size > 0 && text[size] != ' ')
        size--;
    return size ? size : width;
}

static void add_line(struct note *note, const char *text, size_t size)
{
    char *line = malloc(size + 1);
    if (!line)
        return;
    memcpy(line, text, size);
    line[size] = '\0';
    note->lines[note->line_count++] = line;
}

struct note *note_open(const char *text, size_t width)
{
    struct note *note = calloc(1, sizeof *note);
    while (note && *text && note->line_count < MAX_LINES) {
        size_t size = line_size(text, width);
        add_line(note, text, size);
        text += size + (text[size] == ' ');
    }
    return note;
}

const char *note_line(const struct note *note, size_t index)
{
    return index < note->line_count ? note->lines[index] : NULL;
}

void note_close(struct note *note, bool fixed)
{
    // The leak: without this loop, nothing points to the lines any more.
    for (size_t i = 0; fixed && i < note->line_count; i++)
        free(note->lines[i]);
    free(note);
}
