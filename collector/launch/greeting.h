// Tells whether a browser has started, by asking it a question.
#pragma once

enum greeting { GREETING_ANSWERED, GREETING_CLOSED, GREETING_TIMED_OUT, GREETING_INTERRUPTED };

// Waits for the answer on a fresh DevTools pipe, and reads nothing after it.
enum greeting greet_browser(int channel, double seconds);
