/* What the backends that integrate a whole vector in time have in common. */
#ifndef PHEL_SCHEME_ADAPTIVE_H
#define PHEL_SCHEME_ADAPTIVE_H

#include "scheme/problem.h"

/* Their vectors end with the ledger, padded to the lanes. */
enum { LEDGER_SUPPLIED, LEDGER_DISSIPATED };

void write_ledger(const ph_system *sys, power values, double *ledger);
/* Gives `to` what the ledger has gained since `reported`, which moves on. */
void report_ledger(const double *ledger, power *reported, phel_state *to);
/* Returns what follows. */
double *fill_values(double *x, size_t count, double value);

typedef struct adaptive_clock {
    ph_system *sys;
    const phel_options *options;
    /* One step of the backend's choice that ends at `stop` at the latest; `target` hints at the
     * first one's size. Sets `reached`. */
    phel_status (*step)(void *scheme, double target, double stop, phel_error *error);
    void *scheme;
    double origin;  /* our time at the backend's zero, which keeps its digits after a late start */
    double reached; /* in the backend's time, as are the arguments above */
    bool at_corner; /* the last step ended on one */
    phel_error obstacle; /* why the equations lately gave no result, if they did not */
} adaptive_clock;

/* Steps until `end` is reached or passed, and gives the backend's time to interpolate at. It stops
 * at each corner of a table, and at the target if an input may change there. */
phel_status advance_adaptively(adaptive_clock *clock, double end, double *report_time,
                               phel_error *error);

#endif
