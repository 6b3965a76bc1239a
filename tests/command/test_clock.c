/* The stopwatch, against the processor's own clock. */
#include "run/clock.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

static void compute_for(double seconds) {
    const double end = read_clock(CLOCK_PROCESS_CPUTIME_ID) + seconds;
    while (read_clock(CLOCK_PROCESS_CPUTIME_ID) < end) {
    }
}

/* Moving both starts back is what losing the processor for that long looks like. */
static void lose_processor(stopwatch *watch, double seconds) {
    watch->wall -= seconds;
    watch->lap_start -= seconds;
}

static void lost_time_is_taken_only_from_its_own_lap(void **state) {
    (void)state;
    compute_for(1e-3); /* so that no page is left to be read from disk */
    stopwatch watch = start_stopwatch(true);
    if (!watch.discounts) {
        skip();
    }
    lose_processor(&watch, 1000);
    compute_for(1e-3);
    const double disturbed = lap_seconds(&watch);
    compute_for(2e-3);
    const double next = lap_seconds(&watch);
    assert_true(disturbed > 0.9e-3 && disturbed < 500);
    assert_true(next > 1.8e-3);
}

static void waiting_by_choice_and_threads_count_in_full(void **state) {
    (void)state;
    stopwatch watch = start_stopwatch(true);
    nanosleep(&(struct timespec){.tv_nsec = 20000000}, NULL);
    assert_true(lap_seconds(&watch) >= 0.02);

    watch = start_stopwatch(false);
    lose_processor(&watch, 1000);
    assert_true(lap_seconds(&watch) > 999);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lost_time_is_taken_only_from_its_own_lap),
        cmocka_unit_test(waiting_by_choice_and_threads_count_in_full),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
