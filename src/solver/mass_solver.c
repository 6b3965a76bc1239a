#include "solver/mass_solver.h"

#include "support/status.h"
#include "system/kernels.h"

#include <float.h>
#include <math.h>

/* The index that the user gives to a coordinate. */
static size_t coordinate_of(const ph_system *sys, size_t offset) {
    size_t coordinate = 0;
    while (coordinate_offset(sys, coordinate) != offset) {
        coordinate++;
    }
    return coordinate;
}

static double entry(const mass_solver *mass, const double *values, size_t row, size_t column) {
    const int found = pattern_find(&mass->pattern, row, column);
    return found < 0 ? 0 : values[found];
}

static phel_status check_symmetry(mass_solver *mass, const double *values, phel_error *error) {
    const ph_system *sys = mass->sys;
    for (size_t k = 0; k < sys->mass_coupling_count; k++) {
        const size_t row = sys->mass_coupling_places[k].row;
        const size_t column = sys->mass_coupling_places[k].column;
        const double value = entry(mass, values, row, column);
        const double mirrored = entry(mass, values, column, row);
        const double noise = 16 * DBL_EPSILON * sqrt(fabs(sys->mass[row] * sys->mass[column]));
        if (fabs(value - mirrored) > noise) {
            return FAIL(error, PHEL_INVALID,
                        "the mass matrix is not symmetric: entry (%zu, %zu) is %g, and its mirror "
                        "image is %g",
                        coordinate_of(sys, row), coordinate_of(sys, column), value, mirrored);
        }
        const size_t axis = row % NODE_STRIDE;
        const size_t next = (axis + 1) % 3;
        const double expected = axis == column % NODE_STRIDE
                                    ? entry(mass, values, row - axis + next, column - axis + next)
                                    : 0;
        mass->is_isotropic &= fabs(value - expected) <= noise;
    }
    return PHEL_OK;
}

static phel_status factor(mass_solver *mass, phel_error *error) {
    const ph_system *sys = mass->sys;
    TRY(pattern_build(&mass->pattern, free_size(sys), sys->mass_coupling_places,
                      sys->mass_coupling_count, &mass->memory, error));
    double *values = ARENA_NEW(&mass->memory, double, pattern_entries(&mass->pattern));
    if (!values) {
        return OUT_OF_MEMORY(error);
    }
    TRY(lu_analyse(&mass->lu, &mass->pattern, error));
    TRY(lu_reserve(&mass->lu, REAL_NUMBERS, values, error)); /* leaves the identity, for padding */
    for (size_t i = 0; i < free_size(sys); i++) {
        if (i % NODE_STRIDE < 3) {
            values[pattern_find(&mass->pattern, i, i)] = sys->mass[i];
        }
    }
    for (size_t k = 0; k < sys->mass_coupling_count; k++) {
        const matrix_place place = sys->mass_coupling_places[k];
        values[pattern_find(&mass->pattern, place.row, place.column)] += sys->mass_coupling[k];
    }
    TRY(check_symmetry(mass, values, error));
    const int column = lu_factor(&mass->lu, REAL_NUMBERS, values)
                           ? lu_indefinite_column(&mass->lu, values)
                           : mass->lu.common.singular_col;
    if (column >= 0) {
        return FAIL(error, PHEL_INVALID, "the mass matrix is not positive definite, at row %zu",
                    coordinate_of(sys, (size_t)column));
    }
    return PHEL_OK;
}

phel_status mass_solver_create(mass_solver *mass, const ph_system *sys, phel_error *error) {
    *mass = (mass_solver){.sys = sys, .is_isotropic = true};
    for (size_t i = 0; i < free_size(sys); i++) {
        const size_t axis = i % NODE_STRIDE;
        if (axis < 3 && !(sys->mass[i] > 0 && isfinite(sys->mass[i] + sys->inverse_mass[i]))) {
            return FAIL(error, PHEL_INVALID, "the mass matrix has %g on its diagonal, at row %zu",
                        sys->mass[i], coordinate_of(sys, i));
        }
        mass->is_isotropic &= axis == 3 || fabs(sys->mass[i] - sys->mass[i - axis]) <=
                                               16 * DBL_EPSILON * sys->mass[i];
    }
    return sys->mass_coupling_count > 0 ? factor(mass, error) : PHEL_OK;
}

void mass_solve(mass_solver *mass, double *x) {
    const ph_system *sys = mass->sys;
    if (sys->mass_coupling_count > 0) {
        lu_solve(&mass->lu, REAL_NUMBERS, x);
    } else {
        VECTOR_OP(sys, product, sys->nodal_size, .z = x, .x = x, .y = sys->inverse_mass);
    }
}

void mass_solver_free(mass_solver *mass) {
    lu_free(&mass->lu);
    arena_free(&mass->memory);
}
