#include "solver/split.h"

#include "support/status.h"

/* The inverse eigenvalues are the poles of the Gauss method's stability function. */
static size_t eigenvalues(size_t stages, double complex values[MAX_STAGES]) {
    if (stages == 2) {
        values[0] = 1 / (3 + 1.7320508075688772 * I);
    } else {
        values[0] = 1 / (3.6778146453739144 + 3.5087619195674433 * I);
        values[2] = 1 / 4.6443707092521712;
    }
    values[1] = conj(values[0]);
    return stages;
}

/* The product of (Z - z_j) / (z_k - z_j) over all j but k is right left^T. */
static stage_mode find_mode(const tableau *rule, size_t k) {
    double complex values[MAX_STAGES];
    const size_t m = eigenvalues(rule->stages, values);
    stage_mode mode = {.value = values[k], .left = {1}, .right = {1}};
    for (size_t other = 0; other < m; other++) {
        const stage_mode before = mode;
        for (size_t i = 0; i < m && other != k; i++) {
            mode.right[i] = -values[other] * before.right[i];
            mode.left[i] = -values[other] * before.left[i];
            for (size_t j = 0; j < m; j++) {
                mode.right[i] += rule->b[i] * rule->mu[i][j] * before.right[j];
                mode.left[i] += before.left[j] * rule->b[j] * rule->mu[j][i];
            }
            mode.right[i] /= values[k] - values[other];
            mode.left[i] /= values[k] - values[other];
        }
    }
    for (size_t i = 0; i < m; i++) {
        mode.left[i] /= mode.right[0];
    }
    return mode;
}

phel_status split_create(split_solver *split, direct_solver *single, size_t stages,
                         phel_error *error) {
    const ph_system *sys = single->matrix.sys;
    arena *memory = &single->memory;
    tableau rule;
    tableau_build(&rule, stages);
    *split = (split_solver){.single = single, .stages = stages};
    split->modes[COMPLEX_NUMBERS] = find_mode(&rule, 0);
    split->mean = linearisation_allocate(sys, 1, memory);
    split->complex_values = ARENA_NEW(memory, double, 2 * pattern_entries(&single->matrix.pattern));
    split->complex_packed = ARENA_NEW(memory, double complex, 3 * sys->free_count);
    if (memory->failed) {
        return OUT_OF_MEMORY(error);
    }
    if (stages == 3) {
        split->modes[REAL_NUMBERS] = find_mode(&rule, 2);
        TRY(direct_reserve(single, error));
    }
    return lu_reserve(&single->lu, COMPLEX_NUMBERS, split->complex_values, error);
}

bool split_factor(split_solver *split, const linearisation *lin) {
    block_matrix *matrix = &split->single->matrix;
    double h = 0;
    for (size_t i = 0; i < split->stages; i++) {
        h += lin->weights.hb[i];
    }
    const double complex z = h * split->modes[COMPLEX_NUMBERS].value;
    const double parts[2][3] = {{1, creal(z), creal(z * z)}, {0, cimag(z), cimag(z * z)}};
    for (size_t part = 0; part < 2; part++) {
        linearisation_average(matrix->sys, lin, parts[part][0], parts[part][1], parts[part][2],
                              &split->mean);
        matrix_assemble(matrix, &split->mean);
        for (size_t k = 0; k < pattern_entries(&matrix->pattern); k++) {
            split->complex_values[2 * k + part] = matrix->values[k];
        }
    }
    if (split->stages == 3) {
        const double real = h * creal(split->modes[REAL_NUMBERS].value);
        linearisation_average(matrix->sys, lin, 1, real, real * real, &split->mean);
        if (!direct_factor(split->single, &split->mean)) {
            return false;
        }
    }
    return lu_factor(&split->single->lu, COMPLEX_NUMBERS, split->complex_values);
}

void split_solve(split_solver *split, const double *b, double *x) {
    const ph_system *sys = split->single->matrix.sys;
    const stage_mode *pair = &split->modes[COMPLEX_NUMBERS];
    const stage_mode *real = &split->modes[REAL_NUMBERS]; /* zero with two stages */
    double *packed = split->single->packed;
    const size_t count = 3 * sys->free_count;
    for (size_t k = 0; k < count; k++) {
        double complex pair_sum = 0;
        double real_sum = 0;
        for (size_t i = 0; i < split->stages; i++) {
            const double value = b[i * sys->nodal_size + k + k / 3];
            pair_sum += pair->left[i] * value;
            real_sum += creal(real->left[i]) * value;
        }
        split->complex_packed[k] = pair_sum;
        packed[k] = real_sum;
    }
    lu_solve(&split->single->lu, COMPLEX_NUMBERS, (double *)split->complex_packed);
    if (split->stages == 3) {
        lu_solve(&split->single->lu, REAL_NUMBERS, packed);
    }
    for (size_t i = 0; i < split->stages; i++) {
        const double complex twice = 2 * pair->right[i];
        for (size_t k = 0; k < count; k++) {
            const double complex y = split->complex_packed[k];
            x[i * sys->nodal_size + k + k / 3] = creal(twice) * creal(y) - cimag(twice) * cimag(y) +
                                                 creal(real->right[i]) * packed[k];
        }
    }
}
