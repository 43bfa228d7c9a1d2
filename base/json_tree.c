// Builds cJSON objects, and follows paths into them.
#include "base/json_tree.h"

#include <stdarg.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "base/memory.h"

static cJSON *next_value(char type, va_list *arguments)
{
    switch (type) {
    case 's': {
        const char *text = va_arg(*arguments, const char *);
        return text ? cJSON_CreateString(text) : NULL;
    }
    case 'i':
        return cJSON_CreateNumber(va_arg(*arguments, int));
    case 'b':
        return cJSON_CreateBool(va_arg(*arguments, int));
    case 'j':
        return va_arg(*arguments, cJSON *);
    default:
        return cJSON_CreateNumber(va_arg(*arguments, double));
    }
}

cJSON *json_object(const char *members, ...)
{
    cJSON *object = cJSON_CreateObject();
    va_list arguments;
    va_start(arguments, members);
    while (*members) {
        size_t size = strcspn(members, " ");
        char *name = memory_copy(members + 2, size - 2);
        cJSON *value = next_value(members[0], &arguments);
        if (value)
            cJSON_AddItemToObject(object, name, value);
        free(name);
        members += size + (members[size] == ' ');
    }
    va_end(arguments);
    return object;
}

const cJSON *json_at(const cJSON *value, const char *path)
{
    while (value && *path) {
        struct bytes name = {(const uint8_t *)path, strcspn(path, ".")};
        value = cJSON_IsObject(value) ? value->child : NULL;
        while (value && !bytes_are(name, value->string))
            value = value->next;
        path += name.size + (path[name.size] == '.');
    }
    return value;
}

const char *json_string_at(const cJSON *value, const char *path)
{
    const char *text = cJSON_GetStringValue(json_at(value, path));
    return text ? text : "";
}

double json_number_at(const cJSON *value, const char *path)
{
    const cJSON *number = json_at(value, path);
    return number && cJSON_IsNumber(number) ? number->valuedouble : 0;
}

bool json_bool_at(const cJSON *value, const char *path)
{
    return cJSON_IsTrue(json_at(value, path));
}
