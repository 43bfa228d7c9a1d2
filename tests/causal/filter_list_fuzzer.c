// Parses any bytes as a filter list, and matches its first line, as a URL, against it.
#include "base/text.h"
#include "causal/filter/filters.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer text = {0};
    struct filters filters = {0};
    struct error error;
    if (text_decode((struct bytes){data, size}, &text, &error) &&
        filters_add(&filters, "list", buffer_bytes(&text), &error)) {
        const char *start = buffer_string(&text);
        char *url = memory_copy(start, strcspn(start, "\n"));
        const char *page = "https://www.news.example/";
        filters_block(&filters, (struct filter_query){url, CONTENT_SCRIPT, page, page});
        filters_block(&filters, (struct filter_query){page, CONTENT_IMAGE, url, url});
        free(url);
    }
    filters_free(&filters);
    buffer_free(&text);
    return 0;
}
