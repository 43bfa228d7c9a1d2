// A run that follows no Wasm.
#include "cli/linear/linear.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"
struct linear *linear_new(const struct allocator_options *options, struct error *error) { return memory_new(1, 1); }
void linear_configure(const struct linear *linear, cJSON *agent_config) {}
void linear_attach(struct linear *linear, struct session *session) {}
bool linear_measure(struct linear *linear, struct error *error) { return true; }
bool linear_wants_round(struct linear *linear) { return false; }
bool linear_examine(struct linear *linear, struct error *error) { return true; }
void linear_report(struct linear *linear, const struct trace *trace, struct leak_report *report) {}
void linear_free(struct linear *linear) { free(linear); }
