// Scales a series, and draws its axes, line and points.
#include "viz/leak/chart.h"

#include <math.h>

#include "viz/html/html.h"
#include "viz/units.h"

enum { WIDTH = 340, HEIGHT = 132, LEFT = 66, RIGHT = 328, TOP = 10, BOTTOM = 108, MAX_TICKS = 10 };

// A scale that only fitted the data would draw noise as a slope.
static const double LEAST_SPAN = 0.05;

// The values are changes since the first measurement, which round to different labels.
struct plot {
    struct series series;
    double low;
    double high;
};

static double change_at(struct series series, size_t index)
{
    return (double)series.bytes[index] - (double)series.bytes[0];
}

static struct plot plot_of(struct series series)
{
    struct plot plot = {series};
    for (size_t i = 0; i < series.count; i++) {
        plot.low = fmin(plot.low, change_at(series, i));
        plot.high = fmax(plot.high, change_at(series, i));
    }
    plot.high = fmax(plot.high, plot.low + fmax((double)series.bytes[0] * LEAST_SPAN, 2));
    return plot;
}

static double x_of(const struct plot *plot, size_t index)
{
    return LEFT + (RIGHT - LEFT) * (double)index / (double)(plot->series.count - 1);
}

static double y_of(const struct plot *plot, double change)
{
    return BOTTOM - (BOTTOM - TOP) * (change - plot->low) / (plot->high - plot->low);
}

static size_t round_of(struct series series, size_t index)
{
    return index + MAX_OF((size_t)series.last_round + 1, series.count) - series.count;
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
    size_t step = (plot->series.count + MAX_TICKS - 1) / MAX_TICKS;
    for (size_t i = 0; i < plot->series.count; i += step)
        html_printf(stream, "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%zu</text>",
                    x_of(plot, i), HEIGHT - 6, round_of(plot->series, i));
}

static void write_points(FILE *stream, const struct plot *plot)
{
    for (size_t i = 0; i < plot->series.count; i++)
        html_printf(stream, " %.1f %.1f", x_of(plot, i), y_of(plot, change_at(plot->series, i)));
}

static void write_data(FILE *stream, const struct plot *plot)
{
    html_printf(stream, "<path class=\"area\" d=\"M%d %d", LEFT, BOTTOM);
    write_points(stream, plot);
    html_printf(stream, " %d %dz\"/><path class=\"line\" d=\"M", RIGHT, BOTTOM);
    write_points(stream, plot);
    fputs("\"/>", stream);
    for (size_t i = 0; i < plot->series.count; i++)
        html_printf(stream,
                    "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"3\"><title>Round %zu: %s</title></circle>",
                    x_of(plot, i), y_of(plot, change_at(plot->series, i)),
                    round_of(plot->series, i), in_count(plot->series.bytes[i], "byte").text);
}

void write_chart(FILE *stream, struct series series)
{
    if (!series.bytes || series.count < 2)
        return;
    struct plot plot = plot_of(series);
    struct quantity first = in_bytes((double)series.bytes[0]);
    struct quantity last = in_bytes((double)series.bytes[series.count - 1]);
    html_printf(stream,
                "<figure class=\"chart %s\"><figcaption><b>%s</b> "
                "<span class=\"faint\">%s → %s</span></figcaption>\n"
                "<svg viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"From %s to %s\">",
                LEAK_SPACE_NAMES[series.space], series.name, first.text, last.text, WIDTH, HEIGHT,
                first.text, last.text);
    write_axes(stream, &plot);
    write_data(stream, &plot);
    fputs("</svg></figure>\n", stream);
}
