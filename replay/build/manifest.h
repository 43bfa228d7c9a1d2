// Describes a script and the app's imports to JavaScript, as replay/build/host/manifest.ts
// declares.
#pragma once

#include "base/json_tree.h"
#include "replay/build/script.h"

// The caller deletes it. It fails on what cannot pass through JavaScript unchanged.
cJSON *manifest_of(const struct host_script *script, struct error *error) MUST_CHECK;
