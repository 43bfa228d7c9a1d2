// Follows the requests for scripts and documents. Of a document, only the size can be had.
#include "collector/scripts/responses.h"

#include "base/hash.h"
#include "base/json_input.h"
#include "base/url.h"

enum { FIRST_ERROR_STATUS = 400 };

struct response {
    struct responses *owner;
    uint64_t key;
    const struct target *target;
    char *url;
    char *final_url; // NULL until the response begins
    char *map_link;
    uint64_t size;
    bool is_document;
};

static void free_response(struct response *response)
{
    free(response->url);
    free(response->final_url);
    free(response->map_link);
    free(response);
}

static void end(struct response *response)
{
    struct responses *responses = response->owner;
    shelf_entry(responses->shelf, response->url)->is_loading = false;
    uint32_t index = map_remove(&responses->open_by_key, response->key);
    responses->open.items[index] = vec_pop(&responses->open);
    if (index < responses->open.count)
        map_set(&responses->open_by_key, responses->open.items[index]->key, index);
    free_response(response);
}

static void on_request(struct responses *responses, uint64_t key, const cJSON *parameters)
{
    const char *type = json_string_at(parameters, "type");
    const char *url = json_string_at(parameters, "request.url");
    bool is_document = string_equal(type, "Document");
    if ((!is_document && !string_equal(type, "Script")) || url_has_scheme(url, "data:"))
        return;
    struct response *response = memory_new(1, sizeof *response);
    *response =
        (struct response){responses, key, .url = string_copy(url), .is_document = is_document};
    map_set(&responses->open_by_key, key, (uint32_t)responses->open.count);
    vec_push(&responses->open, response);
}

static void on_response(struct response *response, const cJSON *parameters)
{
    const char *link = source_map_header(json_at(parameters, "response.headers"));
    if (response->final_url)
        return;
    response->final_url = string_copy(json_string_at(parameters, "response.url"));
    response->map_link = string_copy(link ? link : "");
    if (!response->is_document &&
        json_number_at(parameters, "response.status") >= FIRST_ERROR_STATUS)
        end(response);
}

static void on_body(void *data, const cJSON *result, const char *failure)
{
    (void)failure;
    struct response *response = data;
    struct buffer text = {0};
    if (result && append_reply_bytes(&text, result, "body") && text.size) {
        struct script_copy script = {response->target, response->url, response->final_url,
                                     response->map_link, buffer_bytes(&text)};
        shelf_add_script(response->owner->shelf, script);
        // After a redirect, frames know a classic script by its first URL and a module by its last.
        script.url = response->final_url;
        if (!string_equal(response->url, response->final_url))
            shelf_add_script(response->owner->shelf, script);
    }
    buffer_free(&text);
    end(response);
}

static void on_finished(struct response *response, const struct target *target, const char *id)
{
    struct responses *responses = response->owner;
    if (!response->final_url) {
        end(response);
        return;
    }
    struct shelved *entry =
        shelf_entry(responses->shelf, response->is_document ? response->final_url : response->url);
    entry->is_document = response->is_document;
    entry->loaded_size = response->size;
    if (response->is_document) {
        end(response);
        return;
    }
    entry->is_loading = true;
    response->target = target;
    calls_send(&responses->calls, target, "Network.getResponseBody", json_object("s:requestId", id),
               on_body, response);
}

static void on_event(void *data, struct target *target, const char *method, const cJSON *parameters)
{
    struct responses *responses = data;
    const char *id = json_string_at(parameters, "requestId");
    uint64_t key = hash_bytes(bytes_of(id));
    uint32_t index = map_get(&responses->open_by_key, key);
    struct response *response = index == NO_INDEX ? NULL : responses->open.items[index];
    if (!response && string_equal(method, "Network.requestWillBeSent"))
        on_request(responses, key, parameters);
    else if (!response || response->target || !target)
        return;
    else if (string_equal(method, "Network.dataReceived"))
        response->size += json_count_at(parameters, "dataLength", UINT32_MAX);
    else if (string_equal(method, "Network.responseReceived"))
        on_response(response, parameters);
    else if (string_equal(method, "Network.loadingFinished"))
        on_finished(response, target, id);
    else if (string_equal(method, "Network.loadingFailed"))
        end(response);
}

void responses_start(struct responses *responses, struct shelf *shelf)
{
    responses->shelf = shelf;
    calls_start(&responses->calls, shelf->session);
    session_listen(shelf->session, "Network.", on_event, responses);
}

void responses_free(struct responses *responses)
{
    session_stop_listening(responses->shelf->session, on_event, responses);
    calls_free(&responses->calls);
    for (size_t i = 0; i < responses->open.count; i++)
        free_response(responses->open.items[i]);
    vec_free(&responses->open);
    map_free(&responses->open_by_key);
}
