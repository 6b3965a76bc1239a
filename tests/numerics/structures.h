/* Seeded random structures. */
#ifndef PHEL_TESTS_NUMERICS_STRUCTURES_H
#define PHEL_TESTS_NUMERICS_STRUCTURES_H

#include <phel/phel.h>

enum {
    WITH_SUPPORT = 1, /* one fixed node, and gravity */
    WITH_WEIGHTS = 2,
    WITH_CONSISTENT_MASS = 4,
    WITH_ROPES = 8,
    WITH_DASHPOTS = 16,
    WITH_LOADS_AND_DRAG = 32,
    WITH_USER_LAW = 64,
    WITH_CALLBACKS = 128, /* a potential and a force; these do not follow a change of frame */
    WITH_EVERYTHING = 255,
};

/* The same seed gives the same structure, whatever the last five fields. Zero is the default. */
typedef struct recipe {
    uint64_t seed;
    size_t nodes; /* 6 */
    unsigned features;
    double stiffness;              /* 100 N */
    bool rotated;                  /* see rotate */
    bool reversed;                 /* nodes and springs are added in the opposite order */
    double offset;                 /* m along each axis */
    double length_unit, mass_unit; /* what a metre and a kilogram are in the model's numbers */
} recipe;

phel_model *make_structure(recipe r);
void rotate(double x[3]);
double random_between(uint64_t *seed, double low, double high);

/* W = (exp(3 e) - 1 - 3 e) / 36 */
void stiffening_law(double e, double w[3], void *data);

#endif
