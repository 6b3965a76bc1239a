/* The mechanics by the textbook's formulas, in long double: a second program to compare with. It
 * shares nothing with the library but the model's data. */
#ifndef PHEL_TESTS_NUMERICS_PLAIN_H
#define PHEL_TESTS_NUMERICS_PLAIN_H

#include "runs.h"

/* V of a spring at the length l, and its tension there at the rate dl/dt. */
long double plain_energy(const phel_spring *spring, long double length);
long double plain_tension(const phel_spring *spring, long double length, long double rate);

typedef struct plain_motion {
    values q, v; /* q is the displacement */
    values tensions;
    double kinetic, internal, supplied, dissipated;
    double linear_momentum[3], angular_momentum[3]; /* about the origin */
} plain_motion;

/* Newton's equations in q and v alone, by so many steps of the 3/8 rule. At most 8 nodes. */
plain_motion plain_solve(const phel_model *model, double end, size_t steps);

#endif
