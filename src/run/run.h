/* One scheme over one time grid, measured at every step by the same code for every scheme. */
#ifndef PHEL_RUN_RUN_H
#define PHEL_RUN_RUN_H

#include "run/reference.h"

/* The measures at one time. Here and in run_result, NaN means "does not apply". */
typedef struct run_sample {
    double t;
    double step; /* the length of the step that ended here */
    phel_invariants invariants;
    double momentum_drift, position_error;
    double imbalance_step, lz_step;
} run_sample;

typedef struct run_plan {
    const phel_model *model;
    const phel_analysis *analysis;
    phel_options options;
    time_grid grid;
    const reference_solution *reference; /* or NULL */
    double timeout;                      /* s, or 0 */
    int repeats;                         /* how often to time the run; 0: as often as it needs */

    /* Gets the first sample, every Nth, and the last. `simulation` is NULL if it has gone on into a
     * state that is no good. A failure here ends the run. */
    phel_status (*observe)(void *observer, const run_sample *sample, phel_simulation *simulation,
                           phel_error *error);
    void *observer;
    uint64_t every;
} run_plan;

/* Holds no pointers, and is true after every step, so that it outlives a process that crashes. */
typedef struct run_result {
    phel_status status;
    phel_error cause;
    bool started, timed_out;
    double end_time;
    double energy_initial, energy_scale, supplied, dissipated, energy_drift, energy_step;
    double momentum_drift, momentum_step, linear_momentum_drift, kinematic_residual;
    double position_error, error_until;
    phel_counters counters;
    char linear_solver[32];
    double seconds, setup_seconds;
    int timing_repeats;
} run_result;

/* How the scheme fared is in `result`. This fails only if a file does. */
phel_status run_scheme(const run_plan *plan, run_result *result, phel_error *error);

#endif
