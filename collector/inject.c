// Wraps the embedded agent with its configuration.
#include "collector/inject.h"

#include <stdlib.h>

#include "base/buffer.h"

extern const struct bytes agent_asset;

static char *wrap(const char *before, const cJSON *config, const char *after)
{
    char *settings = cJSON_PrintUnformatted(config);
    char *script =
        string_format("%s(function (WCAUSE_CONFIG) {%s;return bundle.control;})(%s);\n%s\n", before,
                      (const char *)agent_asset.data, settings, after);
    free(settings);
    return script;
}

char *agent_script(const cJSON *config)
{
    return wrap("const " AGENT " = ", config, "//# sourceURL=" AGENT_URL);
}

// A page may have the tag twice, and a second declaration would be an error that it could see.
char *agent_script_for_tag(const cJSON *config)
{
    return wrap("if (!(Symbol.for('wcause') in globalThis)) {\n"
                "Object.defineProperty(globalThis, Symbol.for('wcause'), { value: true });\n",
                config, "}");
}
