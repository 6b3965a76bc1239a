#include "run/clock.h"

#include <math.h>
#include <sys/resource.h>

/* The processor's clock is slow to read. A lap that lost the processor is longer than this. */
static const double long_lap = 1e-4;

static void read_processor(stopwatch *watch) {
    struct rusage usage = {0};
    getrusage(RUSAGE_SELF, &usage);
    watch->waits = usage.ru_nvcsw;
    watch->processor = read_clock(CLOCK_PROCESS_CPUTIME_ID);
}

stopwatch start_stopwatch(bool one_thread) {
    struct timespec tick = {.tv_sec = 1};
    clock_getres(CLOCK_PROCESS_CPUTIME_ID, &tick);
    stopwatch watch = {.discounts = one_thread && tick.tv_sec == 0 && tick.tv_nsec <= 1000};
    read_processor(&watch);
    watch.lap_start = watch.wall = clock_seconds();
    return watch;
}

double lap_seconds(stopwatch *watch) {
    const double now = clock_seconds();
    const double lap = now - watch->lap_start;
    watch->lap_start = now;
    if (lap < long_lap || !watch->discounts) {
        return lap;
    }
    const stopwatch before = *watch;
    read_processor(watch);
    watch->wall = now;
    /* Waiting by choice is part of the cost. A processor clock that stood still is too coarse. */
    if (watch->waits != before.waits || watch->processor <= before.processor) {
        return lap;
    }
    const double lost = (now - before.wall) - (watch->processor - before.processor);
    return lap - fmin(fmax(lost, 0), lap);
}
