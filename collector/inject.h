// The script that puts the agent into a page or worker.
#pragma once

#include <cjson/cJSON.h>

// The agent's control object is a top-level constant: DevTools can reach it, and no reflection on
// the global object shows it.
#define AGENT "$wcause"
#define AGENT_URL "wcause://agent"
#define AGENT_BINDING "$wcauseSend"

// The caller frees these. The first is for DevTools to evaluate, the second for a script tag.
char *agent_script(const cJSON *config);
char *agent_script_for_tag(const cJSON *config);
