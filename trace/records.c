// Frames a record's payload.
#include "trace/records.h"

void record_seal(struct buffer *records, size_t start, enum record_type type)
{
    size_t size = records->size - start;
    buffer_uleb(records, type);
    buffer_uleb(records, size);

    uint8_t header[20];
    size_t header_size = records->size - start - size;
    memcpy(header, records->data + start + size, header_size);
    memmove(records->data + start + header_size, records->data + start, size);
    memcpy(records->data + start, header, header_size);
}
