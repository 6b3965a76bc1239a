/* What only C can give a model: laws, potentials, forces and mass matrices. */
#include "plain.h"
#include "structures.h"

/* The paper's law as a user would write it, cancellation and all. */
static void naive_neo_hooke(double e, double w[3], void *data) {
    const double c = 1 + e;
    (void)data;
    w[0] = (c - log(c) - 1) / 4;
    w[1] = (1 - 1 / c) / 4;
    w[2] = 1 / (4 * c * c);
}

static phel_model *pendulum(double stretch, double stiffness, phel_law_function *law) {
    phel_model *model = NULL;
    OK(phel_model_create(&model, PHEL_SETTINGS(.gravity = {0, 0, -9.81}), &error));
    OK(phel_model_add_node(model, PHEL_NODE(.fixed = true), &error));
    OK(phel_model_add_node(
        model, PHEL_NODE(.position = {stretch}, .velocity = {0, 1, 1}, .mass = 1), &error));
    OK(phel_model_add_spring(
        model, PHEL_SPRING(.to = 1, .stiffness = stiffness, .length = 1, .law_function = law),
        &error));
    return model;
}

TEST(a_users_law_gives_the_built_in_motion_at_any_strain) {
    static const double CASES[][2] = {{1.1, 1e4}, {1.6, 1e4}, {1, 1e7}};
    for (size_t k = 0; k < COUNT(CASES) * COUNT(CONSERVING); k++) {
        const double *c = CASES[k % COUNT(CASES)];
        const char *scheme = CONSERVING[k / COUNT(CASES)];
        set_case("%s, stretch %g, stiffness %g", scheme, c[0], c[1]);
        phel_model *own = pendulum(c[0], c[1], naive_neo_hooke);
        phel_model *built_in = pendulum(c[0], c[1], NULL);
        const outcome found = run_until(own, scheme, 0.005, 0.5);
        const outcome expected = run_until(built_in, scheme, 0.005, 0.5);
        AT_MOST(distance(&found.q, &expected.q), 1e-11);
        assert_int_equal(found.counters.halved_steps, expected.counters.halved_steps);
        /* The user's V is itself only good to 1e-16 k. */
        AT_MOST(fabs(found.last.imbalance), 1e-14 * c[1]);
        phel_model_free(own);
        phel_model_free(built_in);
    }
}

/* Both act on x of node 0. */
typedef struct well {
    double depth, level;
} well;

static double swing_energy(const double *q, void *data) {
    const well *w = data;
    return w->level + w->depth * (1 - cos(q[0]));
}

static void swing_gradient(const double *q, double *gradient, void *data) {
    gradient[0] = ((const well *)data)->depth * sin(q[0]);
}

static double wall_energy(const double *q, void *data) {
    const double depth = fmax(0, fabs(q[0]) - 1);
    return ((const well *)data)->depth * depth * depth / 2;
}

static void wall_gradient(const double *q, double *gradient, void *data) {
    gradient[0] = ((const well *)data)->depth * copysign(fmax(0, fabs(q[0]) - 1), q[0]);
}

/* One mass, and `idle` others that only make the model larger. */
static phel_model *particle(double x, double speed, size_t idle) {
    phel_model *model = NULL;
    OK(phel_model_create(&model, NULL, &error));
    OK(phel_model_add_node(model, PHEL_NODE(.position = {x}, .velocity = {speed}, .mass = 1),
                           &error));
    for (size_t i = 0; i < idle; i++) {
        OK(phel_model_add_node(model, PHEL_NODE(.mass = 1), &error));
    }
    return model;
}

/* The period of a plane pendulum is 2 pi / agm(1, cos(amplitude / 2)). */
static double swing_period(double amplitude) {
    double a = 1;
    double b = cos(amplitude / 2);
    for (int i = 0; i < 10; i++) {
        const double mean = (a + b) / 2;
        b = sqrt(a * b);
        a = mean;
    }
    return 2 * M_PI / a;
}

TEST(a_potential_gives_the_pendulums_period_for_tiny_and_large_swings) {
    for (size_t k = 0; k < 4 * COUNT(NAMED_SCHEMES); k++) {
        const char *scheme = NAMED_SCHEMES[k / 4];
        const double amplitude = k % 2 ? 2.5 : 1e-6;
        well w = {1, k % 2 ? 0 : 1e6};
        set_case("%s, case %zu", scheme, k % 4);
        phel_model *model = particle(amplitude, 0, k % 4 < 2 ? 0 : 40);
        OK(phel_model_set_potential(
            model, PHEL_POTENTIAL(.energy = swing_energy, .gradient = swing_gradient, .data = &w),
            &error));
        const double quarter = swing_period(amplitude) / 4;
        const outcome run = run_until(model, scheme, quarter / 200, quarter);
        NEAR(run.q.at[0] / amplitude, -1, 1e-4);
        NEAR(run.v.at[0] / (2 * sin(amplitude / 2)), -1, k / 4 < COUNT(CONSERVING) ? 1e-9 : 1e-4);
        if (k / 4 < COUNT(CONSERVING) && k % 2) {
            AT_MOST(run.energy, 1e-14);
        }
        phel_model_free(model);
    }
}

TEST(a_potential_with_a_kink_keeps_the_energy) {
    well w = {1e4, 0};
    phel_model *model = particle(0, 3, 0);
    OK(phel_model_set_potential(
        model, PHEL_POTENTIAL(.energy = wall_energy, .gradient = wall_gradient, .data = &w),
        &error));
    for (size_t i = 0; i < COUNT(CONSERVING); i++) {
        set_case("%s", CONSERVING[i]);
        const outcome run = run_until(model, CONSERVING[i], 0.01, 50);
        AT_MOST(run.energy, 1e-12);
        AT_MOST(fabs(run.q.at[0]), 1.031);
    }
    phel_model_free(model);
}

static void strong_drag(double t, const double *q, const double *v, double *force, void *data) {
    (void)q;
    force[0] = t > *(const double *)data ? NAN : -1000 * v[0];
}

TEST(a_stiff_force_needs_no_jacobian_and_one_that_fails_is_named) {
    double lifetime = 0.1;
    phel_model *model = particle(0, 1, 0);
    OK(phel_model_set_force(model, PHEL_FORCE(.force = strong_drag, .data = &lifetime), &error));
    const outcome run = run_until(model, "dg", 0.01, 0.05);
    NEAR(run.v.at[0], pow((1.0 - 5) / (1 + 5), 5), 1e-14); /* the midpoint rule's factor */
    assert_int_equal(run.counters.halved_steps, 0);
    for (size_t i = 0; i < COUNT(NAMED_SCHEMES); i++) {
        set_case("%s", NAMED_SCHEMES[i]);
        phel_simulation *failing =
            start(model, PHEL_OPTIONS(.scheme = NAMED_SCHEMES[i], .step = 1e-3));
        const phel_status status = phel_advance(failing, 1, &error);
        FAILS(status, status == PHEL_DIVERGED ? PHEL_DIVERGED : PHEL_FAILED, "callback");
        BETWEEN(phel_time(failing), 0.09, 0.1001);
        invariants_of(failing);
        phel_simulation_free(failing);
    }
    phel_model_free(model);
}

static phel_model *with_mass(size_t count, const size_t *rows, const size_t *columns,
                             const double *entries) {
    phel_model *model = make_structure((recipe){1, 4, WITH_SUPPORT, .stiffness = 50});
    OK(phel_model_add_mass(model, &(phel_pattern){count, rows, columns}, entries, &error));
    return model;
}

TEST(any_definite_mass_matrix_works_in_every_scheme) {
    phel_model *model =
        with_mass(7, (size_t[]){3, 8, 4, 5, 9, 2, 11}, (size_t[]){8, 3, 5, 4, 9, 11, 2},
                  (double[]){0.3, 0.3, -0.2, -0.2, 2, 0.1, 0.1});
    const plain_motion exact = plain_solve(model, 0.5, 1000);
    phel_analysis about = {.size = sizeof about};
    OK(phel_model_analyse(model, &about, &error));
    assert_int_equal(about.angular_axes, 0); /* this matrix tells the directions apart */
    for (size_t i = 0; i < COUNT(NAMED_SCHEMES); i++) {
        set_case("%s", NAMED_SCHEMES[i]);
        const outcome run = run_until(model, NAMED_SCHEMES[i], 5e-4, 0.5);
        AT_MOST(distance(&run.q, &exact.q),
                phel_scheme_find(NAMED_SCHEMES[i])->order == 2 ? 1e-5 : 1e-9);
        AT_MOST(run.energy, i < COUNT(CONSERVING) ? 1e-13 : 1e-5);
    }
    phel_model_free(model);
}

TEST(a_mass_matrix_that_is_not_symmetric_or_definite_is_refused) {
    phel_simulation *run = NULL;
    phel_model *model = with_mass(1, (size_t[]){3}, (size_t[]){8}, (double[]){0.3});
    FAILS(phel_simulation_create(&run, model, PHEL_OPTIONS(.step = 1), &error), PHEL_INVALID,
          "not symmetric: entry (3, 8)");
    phel_model_free(model);
    model = with_mass(2, (size_t[]){3, 8}, (size_t[]){8, 3}, (double[]){3, 3});
    FAILS(phel_simulation_create(&run, model, PHEL_OPTIONS(.step = 1), &error), PHEL_INVALID,
          "not positive definite");
    phel_model_free(model);
    assert_null(run);
}

static void breaks_beyond_a_tenth(double e, double w[3], void *data) {
    stiffening_law(e > 0.1 ? NAN : e, w, data);
}

TEST(a_law_that_fails_at_the_start_is_named) {
    phel_simulation *run = NULL;
    phel_model *model = pendulum(1.1, 1, breaks_beyond_a_tenth);
    FAILS(phel_simulation_create(&run, model, PHEL_OPTIONS(.step = 1), &error), PHEL_INVALID,
          "law of spring 0");
    phel_model_free(model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ENTRY(a_users_law_gives_the_built_in_motion_at_any_strain),
        ENTRY(a_potential_gives_the_pendulums_period_for_tiny_and_large_swings),
        ENTRY(a_potential_with_a_kink_keeps_the_energy),
        ENTRY(a_stiff_force_needs_no_jacobian_and_one_that_fails_is_named),
        ENTRY(any_definite_mass_matrix_works_in_every_scheme),
        ENTRY(a_mass_matrix_that_is_not_symmetric_or_definite_is_refused),
        ENTRY(a_law_that_fails_at_the_start_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
