// Reads a picture that is saved as text: its width on the first line, and then its pixels.
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define EXPORT(name) __attribute__((export_name(name)))

struct picture {
    uint32_t width;
    uint32_t size;
    const char *pixels;
};

static char input[4096];
static struct picture picture;

char *picture_input(void);
struct picture *picture_parse(void);
uint32_t picture_height(const struct picture *parsed);

EXPORT("input") char *picture_input(void)
{
    return input;
}

// The planted bug: a first line that is no number gives a width of 0, and nothing checks it.
EXPORT("parse") struct picture *picture_parse(void)
{
    picture.width = (uint32_t)strtoul(input, NULL, 10);
    picture.pixels = input + strcspn(input, "\n") + 1;
    picture.size = (uint32_t)strcspn(picture.pixels, "\n");
    return &picture;
}

EXPORT("height") uint32_t picture_height(const struct picture *parsed)
{
    return parsed->size / parsed->width;
}
