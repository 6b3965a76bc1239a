#include "run/order.h"

#include <math.h>
#include <stdlib.h>

/* By what share a slope may differ from its neighbour's, and a lone one from the expected. */
static const double line_spread = 0.06, expected_spread = 0.1;
/* Below this slope, the error has saturated. */
static const double least_slope = 0.5;
static const double floor_clearance = 10;

static int by_step(const void *a, const void *b) {
    const double difference = ((const order_point *)a)->step - ((const order_point *)b)->step;
    return (difference > 0) - (difference < 0);
}

/* From point i to the next, or NaN if they say nothing. */
static double slope_after(const order_point *points, size_t i) {
    const order_point *fine = &points[i];
    const order_point *coarse = &points[i + 1];
    if (fine->error <= floor_clearance * fine->floor ||
        coarse->error <= floor_clearance * coarse->floor) {
        return NAN;
    }
    const double slope = log(coarse->error / fine->error) / log(coarse->step / fine->step);
    return slope >= least_slope ? slope : NAN;
}

static bool is_near(double slope, double other, double spread) {
    return fabs(slope - other) <= spread * other;
}

static double fit(order_point *points, size_t count) {
    double mean = 0;
    for (size_t i = 0; i < count; i++) {
        mean += log(points[i].step) / (double)count;
    }
    double covariance = 0;
    double variance = 0;
    for (size_t i = 0; i < count; i++) {
        const double x = log(points[i].step) - mean;
        covariance += x * log(points[i].error);
        variance += x * x;
        points[i].fitted = true;
    }
    return covariance / variance;
}

double observed_order(order_point *points, size_t count, int expected) {
    qsort(points, count, sizeof *points, by_step);
    for (size_t first = 0; first + 1 < count; first++) {
        const double slope = slope_after(points, first);
        size_t length = 2;
        while (first + length < count &&
               is_near(slope_after(points, first + length - 1), slope, line_spread)) {
            length++;
        }
        if (length > 2 || is_near(slope, expected, expected_spread)) {
            return fit(points + first, length);
        }
    }
    return NAN;
}
