// Wraps the embedded agent with its configuration.
#include "collector/inject.h"

#include <stdlib.h>

#include "base/buffer.h"

extern const struct bytes agent_asset;

char *agent_script(const cJSON *config)
{
    char *settings = cJSON_PrintUnformatted(config);
    struct buffer script = {0};
    buffer_text(&script, "const " AGENT " = (function (WCAUSE_CONFIG) {");
    buffer_append(&script, agent_asset.data, agent_asset.size);
    buffer_printf(&script, ";return bundle.control;})(%s);\n//# sourceURL=" AGENT_URL "\n", settings);
    free(settings);
    return buffer_take(&script);
}
