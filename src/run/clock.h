/* Measuring time. */
#ifndef PHEL_RUN_CLOCK_H
#define PHEL_RUN_CLOCK_H

#include <stdbool.h>
#include <time.h>

static inline double read_clock(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Seconds since some moment, on a clock that is never set back. */
static inline double clock_seconds(void) {
    return read_clock(CLOCK_MONOTONIC);
}

/* Times one span after another. */
typedef struct stopwatch {
    double lap_start;
    bool discounts;
    double wall, processor; /* both clocks, when they were last compared */
    long waits;             /* how often the process had then given up its processor */
} stopwatch;

/* With one thread, a lap leaves out the time for which other programs had the processor. */
stopwatch start_stopwatch(bool one_thread);
/* Seconds since the last call, or the start. */
double lap_seconds(stopwatch *watch);

#endif
