// Writes commands, and routes what the browser sends.
#include "collector/devtools.h"

#include <ctype.h>

static bool take_awaited(struct devtools *devtools, int id, struct awaited_reply *taken)
{
    for (size_t i = 0; i < devtools->awaited.count; i++) {
        if (devtools->awaited.items[i].id == id) {
            *taken = devtools->awaited.items[i];
            devtools->awaited.items[i] = vec_pop(&devtools->awaited);
            return true;
        }
    }
    return false;
}

// 'h' or 'l' if `text` starts with the escape of a high or low surrogate, else 0.
static char surrogate_at(const char *text)
{
    if (text[0] != '\\' || text[1] != 'u' || tolower((unsigned char)text[2]) != 'd' ||
        strspn(text + 3, "89abcdefABCDEF") == 0 || !text[4] || !text[5])
        return 0;
    return tolower((unsigned char)text[3]) < 'c' ? 'h' : 'l';
}

// JavaScript strings may hold half a surrogate pair, which cJSON refuses.
static void replace_lone_surrogates(char *text)
{
    static const char replacement[] = {'f', 'f', 'f', 'd'};
    while ((text = strchr(text, '\\')) && text[1]) {
        char half = surrogate_at(text);
        if (half == 'h' && surrogate_at(text + 6) == 'l')
            text += 6;
        else if (half)
            memcpy(text + 2, replacement, sizeof replacement);
        text += 2;
    }
}

// cJSON ends a string at a NUL, so each becomes U+2400, the symbol for one.
static void replace_nuls(char *text)
{
    for (char *at = text; (at = strstr(at, "\\u0000")); at++) {
        const char *run = at;
        while (run > text && run[-1] == '\\')
            run--;
        if ((at - run) % 2 == 0) {
            at[2] = '2';
            at[3] = '4';
        }
    }
}

static void receive(void *data, char *text, size_t size)
{
    struct devtools *devtools = data;
    // With the Network domain on, every batch that an agent sends by WebSocket is echoed here.
    if (string_starts_with(text, "{\"method\":\"Network.webSocketFrameSent\""))
        return;
    replace_nuls(text);
    cJSON *message = cJSON_ParseWithLength(text, size);
    if (!message) {
        replace_lone_surrogates(text);
        message = cJSON_ParseWithLength(text, size);
    }
    struct awaited_reply awaited;
    const char *method = json_string_at(message, "method");
    if (*method) {
        devtools->on_event(devtools->data, json_string_at(message, "sessionId"), method,
                           json_at(message, "params"));
    } else if (take_awaited(devtools, (int)json_number_at(message, "id"), &awaited)) {
        awaited.handler(awaited.data, message);
        return;
    }
    cJSON_Delete(message);
}

void devtools_init(struct devtools *devtools)
{
    devtools->channel.receive = receive;
    devtools->channel.data = devtools;
}

int devtools_send(struct devtools *devtools, const char *session_id, const char *method,
                  cJSON *parameters, reply_handler *handler, void *data)
{
    int id = ++devtools->last_id;
    if (handler)
        vec_push(&devtools->awaited, (struct awaited_reply){id, handler, data});
    cJSON *message =
        json_object("i:id s:sessionId s:method j:params", id, session_id, method, parameters);
    char *text = cJSON_PrintUnformatted(message);
    channel_send(&devtools->channel, text);
    free(text);
    cJSON_Delete(message);
    return id;
}

void devtools_abandon(struct devtools *devtools, int id)
{
    struct awaited_reply abandoned;
    take_awaited(devtools, id, &abandoned);
}

void devtools_free(struct devtools *devtools)
{
    channel_free(&devtools->channel);
    vec_free(&devtools->awaited);
}
