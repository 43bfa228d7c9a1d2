// Hands blocks of text from one thread to another, holding only a few at a time.
#pragma once

#include <pthread.h>

#include "base/bytes.h"

enum {
    PIPE_BLOCKS = 8,
    PIPE_BLOCK_SIZE = 128 << 10,
    PIPE_PADDING = 128, // zeros after each block, which vector code may read
};

struct pipe {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    uint8_t *memory;
    size_t sizes[PIPE_BLOCKS];
    size_t written; // blocks
    size_t released;
    bool held; // the reader has the block after those released
    bool closed;
};

// The caller calls pipe_free, once both threads are done with it.
void pipe_init(struct pipe *pipe);
void pipe_free(struct pipe *pipe);

// Waits for a block of PIPE_BLOCK_SIZE bytes to fill. NULL if the pipe is closed.
uint8_t *pipe_room(struct pipe *pipe);
void pipe_send(struct pipe *pipe, size_t size);

// Gives back the last block and waits for the next, which is empty at the end.
struct bytes pipe_receive(struct pipe *pipe);

// For either side: it will do no more.
void pipe_close(struct pipe *pipe);
