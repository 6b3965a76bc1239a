/* How fast the structure can move, which decides stable steps and the cost of a linear solve. */
#ifndef PHEL_SOLVER_SPECTRUM_H
#define PHEL_SOLVER_SPECTRUM_H

#include "solver/mass_solver.h"

typedef struct spectrum {
    double frequency; /* rad/s: the highest */
    double decay;     /* 1/s: the fastest, from damping alone */
} spectrum;

/* By power iteration, which comes from below. Slack ropes count as just taut. */
phel_status estimate_spectrum(ph_system *sys, mass_solver *mass, const phel_state *state,
                              int iterations, spectrum *result, phel_error *error);

/* That of M^-1 (M + gamma D + gamma^2 K). */
static inline double shifted_condition(spectrum s, double gamma) {
    return 1 + gamma * (s.decay + gamma * s.frequency * s.frequency);
}

#endif
