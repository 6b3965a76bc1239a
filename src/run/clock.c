#include "run/clock.h"

#include <stdbool.h>
#include <sys/resource.h>

stopwatch start_stopwatch(void) {
    struct rusage usage = {0};
    getrusage(RUSAGE_SELF, &usage);
    return (stopwatch){clock_seconds(), read_clock(CLOCK_PROCESS_CPUTIME_ID), usage.ru_nvcsw};
}

double own_share(const stopwatch *started) {
    const stopwatch now = start_stopwatch();
    const double share = (now.processor - started->processor) / (now.wall - started->wall);
    /* Where the processor's clock ticks coarsely, a short span says nothing. */
    struct timespec tick = {.tv_sec = 1};
    clock_getres(CLOCK_PROCESS_CPUTIME_ID, &tick);
    const bool precise = tick.tv_sec == 0 && tick.tv_nsec <= 1000;
    return precise && now.waits == started->waits && share > 0 && share < 1 ? share : 1;
}
