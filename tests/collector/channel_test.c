// The pipe to the browser.
#include "tests/support/unit.h"

#include <sys/socket.h>
#include <unistd.h>

#include "collector/channel.h"

static void ignore(void *data, char *message, size_t size)
{
    (void)data;
    (void)message;
    (void)size;
}

TEST(a_message_many_times_the_size_of_the_pipe_arrives_with_none_after_it)
{
    enum { SIZE = 8 << 20, MOST_TURNS = 2000 };
    int ends[2];
    assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM, 0, ends), 0);
    struct error error = {0};
    struct reactor reactor;
    struct channel channel = {.receive = ignore};
    assert_true(reactor_start(&reactor, &error));
    assert_true(channel_open_pipe(&channel, &reactor, ends[0], &error));

    char *message = memory_new(SIZE, 1);
    memset(message, 'x', SIZE - 1);
    channel_send(&channel, message);
    size_t received = 0;
    for (int turn = 0; turn < MOST_TURNS && received < SIZE; turn++) {
        reactor_turn(&reactor, 0);
        ssize_t size = recv(ends[1], message, SIZE, MSG_DONTWAIT);
        received += size > 0 ? (size_t)size : 0;
    }
    assert_int_equal(received, SIZE);

    free(message);
    reactor_stop(&reactor);
    channel_free(&channel);
    close(ends[1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_message_many_times_the_size_of_the_pipe_arrives_with_none_after_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
