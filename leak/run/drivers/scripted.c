// Rounds of a loop script.
#include "leak/run/driver.h"
#include "leak/run/screenshots.h"

struct scripted {
    struct driver driver;
    struct loop *loop;
    size_t screenshot_count;
};

static void keep_screenshot(void *data, size_t step, const char *name)
{
    struct scripted *scripted = data;
    if (step != scripted->screenshot_count)
        return;
    scripted->screenshot_count++;
    screenshots_add(scripted->driver.session, name);
}

static bool begin(struct driver *driver, struct error *error)
{
    struct scripted *scripted = (struct scripted *)driver;
    if (!loop_begin(scripted->loop, driver->session, driver->settings->url, error))
        return false;
    driver->iterations = loop_iterations(scripted->loop, 0);
    if (driver->settings->with_screenshots)
        loop_on_state(scripted->loop, keep_screenshot, scripted);
    return true;
}

static bool go_round(struct driver *driver, enum pace pace, struct error *error)
{
    return loop_round(((struct scripted *)driver)->loop, pace, error);
}

static bool vouch(struct driver *driver, struct error *error)
{
    (void)error;
    if (loop_has_reloaded(((struct scripted *)driver)->loop))
        session_warn(driver->session,
                     "the loop reloads the page, which frees all that the page holds, so it cannot "
                     "show growth; make each step stay within the page");
    return true;
}

static void free_driver(struct driver *driver)
{
    loop_free(((struct scripted *)driver)->loop);
    free(driver);
}

struct driver *scripted_driver(const struct run_settings *settings, struct error *error)
{
    static const struct driver_kind KIND = {NULL, begin, go_round, vouch, free_driver};
    struct loop *loop = loop_read(settings->script, error);
    if (!loop)
        return NULL;
    struct scripted *scripted = memory_new(1, sizeof *scripted);
    *scripted = (struct scripted){{&KIND, settings}, loop};
    return &scripted->driver;
}
