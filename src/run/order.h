/* The observed order of convergence. */
#ifndef PHEL_RUN_ORDER_H
#define PHEL_RUN_ORDER_H

#include <stdbool.h>
#include <stddef.h>

typedef struct order_point {
    double step, error;
    double floor; /* the error that the reference and round-off alone can make */
    size_t run;
    bool fitted; /* set by observed_order */
} order_point;

/* Sorts the points by step, and fits a line to the finest of them that stand clear of their floor
 * and lie on one. Two points show no line, so they count only if they bear out `expected`. Returns
 * the slope, or NaN. */
double observed_order(order_point *points, size_t count, int expected);

#endif
