// Scales a series, and draws its axes, line and points.
#include "viz/leak/chart.h"

#include <math.h>

#include "viz/html/html.h"
#include "viz/units.h"

enum { WIDTH = 340, HEIGHT = 132, LEFT = 66, RIGHT = 328, TOP = 10, BOTTOM = 108, MAX_TICKS = 8 };

// A scale that only fitted the data would draw noise as a slope.
static const double LEAST_SPAN = 0.05;

// The values are changes since the first measurement, which round to different labels.
struct plot {
    struct measurements series;
    double low;
    double high;
};

static double change_at(struct measurements series, size_t index)
{
    return (double)series.bytes[index] - (double)series.bytes[0];
}

static struct plot plot_of(struct measurements series)
{
    struct plot plot = {series};
    for (size_t i = 0; i < series.count; i++) {
        plot.low = fmin(plot.low, change_at(series, i));
        plot.high = fmax(plot.high, change_at(series, i));
    }
    plot.high = fmax(plot.high, plot.low + fmax((double)series.bytes[0] * LEAST_SPAN, 2));
    return plot;
}

static unsigned first_round(const struct plot *plot)
{
    return measurements_round(plot->series, 0);
}

static unsigned last_round(const struct plot *plot)
{
    return measurements_round(plot->series, plot->series.count - 1);
}

// To scale, so that steady growth is a straight line however seldom it was measured.
static double x_of(const struct plot *plot, double round)
{
    double span = fmax((double)last_round(plot) - first_round(plot), 1);
    return LEFT + (RIGHT - LEFT) * (round - first_round(plot)) / span;
}

static double y_of(const struct plot *plot, double change)
{
    return BOTTOM - (BOTTOM - TOP) * (change - plot->low) / (plot->high - plot->low);
}

// The least of 1, 2, 5, 10, 20 and so on that leaves room between the labels.
static size_t tick_step(const struct plot *plot)
{
    size_t step = 1;
    for (int i = 0; step * MAX_TICKS < last_round(plot) - first_round(plot); i++)
        step = i % 3 == 1 ? step / 2 * 5 : step * 2;
    return step;
}

static const char *sign_of(double change)
{
    return change >= 0.5 ? "+" : change <= -0.5 ? "−" : "";
}

static void write_axes(FILE *stream, const struct plot *plot)
{
    for (int i = 0; i <= 2; i++) {
        double change = plot->low + (plot->high - plot->low) * i / 2;
        double y = y_of(plot, change);
        html_printf(stream,
                    "<path class=\"grid\" d=\"M%d %.1fH%d\"/>"
                    "<text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%s%s</text>",
                    LEFT, y, RIGHT, LEFT - 8, y + 4, sign_of(change), in_bytes(fabs(change)).text);
    }
    html_printf(stream, "<text x=\"%d\" y=\"%d\" text-anchor=\"end\">round</text>", LEFT - 14,
                HEIGHT - 6);
    size_t step = tick_step(plot);
    for (size_t round = (first_round(plot) + step - 1) / step * step; round <= last_round(plot);
         round += step)
        html_printf(stream, "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%zu</text>",
                    x_of(plot, (double)round), HEIGHT - 6, round);
}

static void write_points(FILE *stream, const struct plot *plot)
{
    for (size_t i = 0; i < plot->series.count; i++)
        html_printf(stream, " %.1f %.1f", x_of(plot, measurements_round(plot->series, i)),
                    y_of(plot, change_at(plot->series, i)));
}

static void write_data(FILE *stream, const struct plot *plot)
{
    html_printf(stream, "<path class=\"area\" d=\"M%d %d", LEFT, BOTTOM);
    write_points(stream, plot);
    html_printf(stream, " %d %dz\"/><path class=\"line\" d=\"M", RIGHT, BOTTOM);
    write_points(stream, plot);
    fputs("\"/>", stream);
    for (size_t i = 0; i < plot->series.count; i++) {
        unsigned round = measurements_round(plot->series, i);
        html_printf(stream,
                    "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"3\"><title>Round %u: %s</title></circle>",
                    x_of(plot, round), y_of(plot, change_at(plot->series, i)), round,
                    in_count(plot->series.bytes[i], "byte").text);
    }
}

void write_chart(FILE *stream, const char *name, enum leak_space space, struct measurements series)
{
    if (series.count < 2)
        return;
    struct plot plot = plot_of(series);
    struct quantity first = in_bytes((double)series.bytes[0]);
    struct quantity last = in_bytes((double)series.bytes[series.count - 1]);
    html_printf(stream,
                "<figure class=\"chart in-%s\"><figcaption><b>%s</b> "
                "<span class=\"faint\">%s → %s</span></figcaption>\n"
                "<svg viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"From %s to %s\">",
                LEAK_SPACE_NAMES[space], name, first.text, last.text, WIDTH, HEIGHT, first.text,
                last.text);
    write_axes(stream, &plot);
    write_data(stream, &plot);
    fputs("</svg></figure>\n", stream);
}
