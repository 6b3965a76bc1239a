/* Measuring time. */
#ifndef PHEL_RUN_CLOCK_H
#define PHEL_RUN_CLOCK_H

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

typedef struct stopwatch {
    double wall, processor;
    long waits; /* how often the process has given up its processor */
} stopwatch;

stopwatch start_stopwatch(void);
/* The share of the time since then in which a process of one thread was not kept waiting for a
 * processor. It is 1 if the process also waited by choice, since the two cannot be told apart. */
double own_share(const stopwatch *started);

#endif
