// Turns mouse input, text and key names into the events of the DevTools Input domain.
#include "collector/loop/input.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/text.h"

enum { ALT = 1, CONTROL = 2, META = 4, SHIFT = 8, FIRST_FUNCTION_KEY = 112 };

struct key {
    char name[16]; // KeyboardEvent.key
    char code[16]; // KeyboardEvent.code, on a US keyboard
    int number;    // KeyboardEvent.keyCode
    int modifier;  // that it sets while it is down
    char text[8];  // that it types
    bool shifted;
};

static const struct key NAMED_KEYS[] = {
    {"Alt", "AltLeft", 18, ALT},
    {"Control", "ControlLeft", 17, CONTROL},
    {"Meta", "MetaLeft", 91, META},
    {"Shift", "ShiftLeft", 16, SHIFT},
    {"Enter", "Enter", 13, 0, "\r"},
    {" ", "Space", 32, 0, " "},
    {"Backspace", "Backspace", 8},
    {"Tab", "Tab", 9},
    {"Escape", "Escape", 27},
    {"PageUp", "PageUp", 33},
    {"PageDown", "PageDown", 34},
    {"End", "End", 35},
    {"Home", "Home", 36},
    {"ArrowLeft", "ArrowLeft", 37},
    {"ArrowUp", "ArrowUp", 38},
    {"ArrowRight", "ArrowRight", 39},
    {"ArrowDown", "ArrowDown", 40},
    {"Insert", "Insert", 45},
    {"Delete", "Delete", 46},
};

// Each key's character, and the one that it gives with Shift.
static const struct {
    char characters[3];
    const char *code;
    int number;
} PUNCTUATION[] = {
    {";:", "Semicolon", 186}, {"=+", "Equal", 187},        {",<", "Comma", 188},
    {"-_", "Minus", 189},     {".>", "Period", 190},       {"/?", "Slash", 191},
    {"`~", "Backquote", 192}, {"[{", "BracketLeft", 219},  {"\\|", "Backslash", 220},
    {"'\"", "Quote", 222},    {"]}", "BracketRight", 221},
};

static void place_on_keyboard(struct key *key, char character)
{
    static const char shifted_digits[] = ")!@#$%^&*(";
    const char *above_digit = strchr(shifted_digits, character);
    if (isalpha((unsigned char)character)) {
        key->number = toupper((unsigned char)character);
        key->shifted = key->number == character;
        snprintf(key->code, sizeof key->code, "Key%c", key->number);
    } else if (isdigit((unsigned char)character) || above_digit) {
        key->number = above_digit ? '0' + (int)(above_digit - shifted_digits) : character;
        key->shifted = above_digit;
        snprintf(key->code, sizeof key->code, "Digit%c", key->number);
    }
    for (size_t i = 0; i < LENGTH_OF(PUNCTUATION); i++) {
        if (strchr(PUNCTUATION[i].characters, character)) {
            key->number = PUNCTUATION[i].number;
            key->shifted = PUNCTUATION[i].characters[1] == character;
            snprintf(key->code, sizeof key->code, "%s", PUNCTUATION[i].code);
        }
    }
}

static bool find_key(struct bytes name, struct key *key)
{
    if (bytes_are(name, "\n") || bytes_are(name, "\t"))
        name = bytes_of(name.data[0] == '\n' ? "Enter" : "Tab");
    for (size_t i = 0; i < LENGTH_OF(NAMED_KEYS); i++) {
        *key = NAMED_KEYS[i];
        if (bytes_are(name, key->name) || bytes_are(name, key->code))
            return true;
    }
    for (int number = 1; number <= 12; number++) {
        *key = (struct key){.number = FIRST_FUNCTION_KEY + number - 1};
        snprintf(key->name, sizeof key->name, "F%d", number);
        memcpy(key->code, key->name, sizeof key->code);
        if (bytes_are(name, key->name))
            return true;
    }
    struct cursor cursor = cursor_of(name);
    uint32_t character = utf8_next(&cursor);
    if (cursor.failed || cursor_left(&cursor))
        return false;
    *key = (struct key){0};
    memcpy(key->name, name.data, name.size);
    memcpy(key->text, name.data, name.size);
    if (character < 0x80)
        place_on_keyboard(key, (char)character);
    return true;
}

static bool send_key(struct session *session, const struct key *key, bool down, int modifiers,
                     struct error *error)
{
    bool types = down && *key->text && !(modifiers & ~SHIFT);
    const char *type = types ? "keyDown" : "rawKeyDown";
    cJSON *event = json_object("s:type s:key s:code i:windowsVirtualKeyCode i:modifiers s:text",
                               down ? type : "keyUp", key->name, key->code, key->number,
                               modifiers | (key->shifted ? SHIFT : 0), types ? key->text : NULL);
    return session_do(session, session_tab(session), "Input.dispatchKeyEvent", event, error);
}

// Holds each key of a chord such as "Control+Shift+z" down while it presses the rest.
static bool press(struct session *session, const char *chord, int modifiers, struct error *error)
{
    size_t size = *chord ? 1 + strcspn(chord + 1, "+") : 0;
    struct key key;
    if (!find_key((struct bytes){(const uint8_t *)chord, size}, &key))
        return fail(error,
                    "there is no key '%.*s'\n"
                    "Name keys as KeyboardEvent.key does: a, Enter, ArrowLeft, Control+z.",
                    (int)size, chord);
    int held = modifiers | key.modifier;
    return send_key(session, &key, true, held, error) &&
           (!chord[size] || press(session, chord + size + 1, held, error)) &&
           send_key(session, &key, false, modifiers, error);
}

static bool type_text(struct session *session, const char *text, struct error *error)
{
    for (struct cursor cursor = cursor_of(bytes_of(text)); cursor_left(&cursor);) {
        const uint8_t *start = cursor.at;
        utf8_next(&cursor);
        char character[8] = {0};
        memcpy(character, start, (size_t)(cursor.at - start));
        if (!press(session, character, 0, error))
            return false;
    }
    return true;
}

bool input_send_mouse(struct session *session, const cJSON *events, struct error *error)
{
    const cJSON *event;
    cJSON_ArrayForEach (event, events) {
        // Events keep their order, so only the last is waited for. A move waits for a frame.
        cJSON *copy = cJSON_Duplicate(event, true);
        if (event->next)
            session_post(session, session_tab(session), "Input.dispatchMouseEvent", copy);
        else
            return session_do(session, session_tab(session), "Input.dispatchMouseEvent", copy,
                              error);
    }
    return true;
}

bool input_perform(struct session *session, const cJSON *input, struct error *error)
{
    const char *type = json_string_at(input, "type");
    const char *name = json_string_at(input, "key");
    struct key key;
    if (string_equal(type, "mouse"))
        return input_send_mouse(session, json_at(input, "events"), error);
    if (string_equal(type, "type"))
        return type_text(session, json_string_at(input, "text"), error);
    if (string_equal(type, "key") && find_key(bytes_of(name), &key))
        return send_key(session, &key, json_bool_at(input, "down"),
                        (int)json_number_at(input, "modifiers"), error);
    return press(session, name, 0, error);
}
