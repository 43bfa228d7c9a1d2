// A ring of blocks between one writer and one reader.
#include "leak/js/snapshot/pipe.h"

#include <stdlib.h>

#include "base/memory.h"

static uint8_t *block(const struct pipe *pipe, size_t number)
{
    return pipe->memory + number % PIPE_BLOCKS * (PIPE_BLOCK_SIZE + PIPE_PADDING);
}

void pipe_init(struct pipe *pipe)
{
    *pipe = (struct pipe){0};
    pipe->memory = memory_resize(NULL, PIPE_BLOCKS, PIPE_BLOCK_SIZE + PIPE_PADDING);
    pthread_mutex_init(&pipe->lock, NULL);
    pthread_cond_init(&pipe->changed, NULL);
}

void pipe_free(struct pipe *pipe)
{
    pthread_mutex_destroy(&pipe->lock);
    pthread_cond_destroy(&pipe->changed);
    free(pipe->memory);
}

uint8_t *pipe_room(struct pipe *pipe)
{
    pthread_mutex_lock(&pipe->lock);
    while (!pipe->closed && pipe->written - pipe->released == PIPE_BLOCKS)
        pthread_cond_wait(&pipe->changed, &pipe->lock);
    uint8_t *room = pipe->closed ? NULL : block(pipe, pipe->written);
    pthread_mutex_unlock(&pipe->lock);
    return room;
}

void pipe_send(struct pipe *pipe, size_t size)
{
    if (size == 0)
        return;
    memset(block(pipe, pipe->written) + size, 0, PIPE_PADDING);
    pthread_mutex_lock(&pipe->lock);
    pipe->sizes[pipe->written++ % PIPE_BLOCKS] = size;
    pthread_cond_signal(&pipe->changed);
    pthread_mutex_unlock(&pipe->lock);
}

struct bytes pipe_receive(struct pipe *pipe)
{
    pthread_mutex_lock(&pipe->lock);
    pipe->released += pipe->held;
    // A full pipe's writer is woken only once it has several blocks to fill.
    if (pipe->written - pipe->released <= PIPE_BLOCKS / 2)
        pthread_cond_signal(&pipe->changed);
    while (!pipe->closed && pipe->written == pipe->released)
        pthread_cond_wait(&pipe->changed, &pipe->lock);
    pipe->held = pipe->written > pipe->released;
    struct bytes bytes = {block(pipe, pipe->released),
                          pipe->held ? pipe->sizes[pipe->released % PIPE_BLOCKS] : 0};
    pthread_mutex_unlock(&pipe->lock);
    return bytes;
}

void pipe_close(struct pipe *pipe)
{
    pthread_mutex_lock(&pipe->lock);
    pipe->closed = true;
    pthread_cond_signal(&pipe->changed);
    pthread_mutex_unlock(&pipe->lock);
}
