/* What dg, dg4 and dg6 keep, on special motions and on random structures. */
#include "runs.h"
#include "structures.h"

static void check_invariants(const outcome *run) {
    AT_MOST(run->energy, 1e-13);
    AT_MOST(run->linear_momentum, 1e-13);
    AT_MOST(run->angular_momentum, 1e-13);
    AT_MOST(run->kinematic_residual, 1e-13);
    AT_LEAST(run->least_dissipation, 0);
}

/* The paper's pendulum from any state. */
static phel_model *pendulum(const double *q, const double *v, double gravity) {
    phel_model *model = NULL;
    OK(phel_model_create(&model, PHEL_SETTINGS(.gravity = {0, 0, gravity}), &error));
    OK(phel_model_add_node(model, PHEL_NODE(.fixed = true), &error));
    OK(phel_model_add_node(
        model, PHEL_NODE(.position = {q[0], q[1], q[2]}, .velocity = {v[0], v[1], v[2]}, .mass = 1),
        &error));
    OK(phel_model_add_spring(model, PHEL_SPRING(.to = 1, .stiffness = 1e4, .length = 1), &error));
    return model;
}

TEST(a_spring_at_rest_stays_there) {
    phel_model *model = pendulum((double[]){1, 0, 0}, (double[3]){0}, 0);
    for (size_t i = 0; i < COUNT(NAMED_SCHEMES); i++) {
        set_case("%s", NAMED_SCHEMES[i]);
        const outcome run = run_until(model, NAMED_SCHEMES[i], 0.01, 1);
        AT_MOST(distance(&run.q, &(values){{0}}), 0);
        assert_int_equal(run.counters.halved_steps, 0);
    }
    phel_model_free(model);
}

/* The discrete orbit has the exact radius at the speed that balances the tension. */
TEST(a_circular_orbit_keeps_its_radius) {
    const double speed = sqrt(1.1 * 1e4 * (1.1 - 1 / 1.1) / 2);
    phel_model *model = pendulum((double[]){1.1, 0, 0}, (double[]){0, speed, 0}, 0);
    const outcome run = run_until(model, "dg", 0.01, 100);
    NEAR(hypot(1.1 + run.q.at[3], run.q.at[4]), 1.1, 1e-13);
    check_invariants(&run);
    phel_model_free(model);
}

TEST(reversing_the_velocity_retraces_the_motion) {
    phel_model *model = load_model("pendulum");
    for (size_t i = 0; i < COUNT(CONSERVING); i++) {
        set_case("%s", CONSERVING[i]);
        const outcome out = run_until(model, CONSERVING[i], 0.01, 4);
        const double *q = out.q.at + 3;
        const double *v = out.v.at + 3;
        phel_model *reversed =
            pendulum((double[]){1.1 + q[0], q[1], q[2]}, (double[]){-v[0], -v[1], -v[2]}, -9.81);
        const outcome back = run_until(reversed, CONSERVING[i], 0.01, 4);
        for (size_t k = 0; k < 3; k++) {
            NEAR(back.q.at[3 + k], -q[k], 1e-12);
            NEAR(back.v.at[3 + k], k == 0 ? 0 : -1, 1e-10);
        }
        phel_model_free(reversed);
    }
    phel_model_free(model);
}

TEST(a_million_steps_do_not_drift) {
    phel_model *model = load_model("pendulum");
    for (size_t i = 0; i < COUNT(CONSERVING); i++) {
        set_case("%s", CONSERVING[i]);
        const size_t steps = is_sanitized() ? 20000 : i == 0 ? 1000000 : 200000;
        const outcome run = run_steps(model, PHEL_OPTIONS(.scheme = CONSERVING[i]), steps);
        AT_MOST(run.energy, 1e-12);
        AT_MOST(run.angular_momentum, 1e-12);
        AT_MOST(run.kinematic_residual, 1e-12);
    }
    phel_model_free(model);
}

TEST(a_loose_newton_tolerance_costs_drift) {
    phel_model *model = load_model("pendulum");
    const outcome loose = run_steps(model, PHEL_OPTIONS(.newton_tolerance = 1e-4), 400);
    const outcome tight = run_steps(model, NULL, 400);
    BETWEEN(loose.energy, 1e-10, 1e-2);
    assert_true(loose.counters.newton_iterations < tight.counters.newton_iterations);
    phel_model_free(model);
}

TEST(random_structures_keep_every_invariant) {
    for (uint64_t seed = 0; seed < (is_sanitized() ? 40 : 256); seed++) {
        const recipe r = {seed, 3 + seed % 7, (unsigned)(seed * 37 % 256),
                          .stiffness = pow(100, 1 + (double)(seed % 5) / 2)};
        phel_model *model = make_structure(r);
        for (size_t i = 0; i < COUNT(CONSERVING); i++) {
            set_case("%s, seed %d", CONSERVING[i], (int)seed);
            const outcome run = run_until(model, CONSERVING[i], 0.02, 1);
            check_invariants(&run);
        }
        phel_model_free(model);
    }
}

TEST(large_strains_and_halved_steps_keep_them_too) {
    phel_model *model = pendulum((double[]){4, 0, 0}, (double[]){0, 3, 0}, -9.81);
    for (size_t i = 0; i < COUNT(CONSERVING); i++) {
        set_case("%s", CONSERVING[i]);
        const outcome run = run_until(model, CONSERVING[i], 0.05, 2);
        AT_MOST(run.energy, 1e-13);
        AT_MOST(run.angular_momentum, 1e-13);
        AT_MOST(run.kinematic_residual, 1e-12); /* C reaches 16 */
        assert_true(run.counters.halved_steps > 0);
        assert_int_equal(run.counters.steps, 40 + run.counters.halved_steps);
    }
    phel_model_free(model);
}

TEST(a_mass_fired_at_its_anchor_gives_a_valid_step_or_a_clear_failure) {
    for (size_t k = 0; k < 150 * COUNT(NAMED_SCHEMES); k += k < 450 && !is_sanitized() ? 1 : 30) {
        const double speed = 30 * pow(10, (double)(k % 150) / 75);
        const char *scheme = NAMED_SCHEMES[k / 150];
        set_case("%s at %g m/s", scheme, speed);
        phel_model *model = pendulum((double[]){1, 0, 0}, (double[]){-speed, 0, 0}, 0);
        phel_simulation *run = start(model, PHEL_OPTIONS(.scheme = scheme, .step = 0.01));
        const phel_status status = phel_advance(run, 0.5, &error);
        if (status != PHEL_OK) {
            FAILS(status, status == PHEL_FAILED ? PHEL_FAILED : PHEL_DIVERGED,
                  "in the step from t =");
        }
        const phel_invariants last = invariants_of(run);
        if (k / 150 < COUNT(CONSERVING)) {
            AT_MOST(fabs(last.imbalance), 1e-12 * last.energy);
        }
        phel_simulation_free(run);
        phel_model_free(model);
    }
}

static outcome run_recipe(recipe r, const char *scheme) {
    phel_model *model = make_structure(r);
    const outcome run = run_until(model, scheme, 0.01, 0.5);
    phel_model_free(model);
    return run;
}

TEST(rotation_and_renumbering_change_nothing) {
    for (size_t k = 0; k < 3 * COUNT(NAMED_SCHEMES); k++) {
        const char *scheme = NAMED_SCHEMES[k / 3];
        recipe r = {k, 8, WITH_EVERYTHING & ~WITH_CALLBACKS & ~(k % 3 ? WITH_ROPES : 0),
                    .stiffness = 100};
        set_case("%s, seed %zu", scheme, k);
        outcome plain = run_recipe(r, scheme);
        r.rotated = r.reversed = true;
        const outcome other = run_recipe(r, scheme);
        for (size_t i = 0; i < r.nodes; i++) {
            rotate(plain.q.at + 3 * i);
            for (size_t axis = 0; axis < 3; axis++) {
                NEAR(other.q.at[3 * (r.nodes - 1 - i) + axis], plain.q.at[3 * i + axis],
                     phel_scheme_find(scheme)->properties & PHEL_ADAPTIVE ? 1e-7 : 1e-11);
            }
        }
    }
}

TEST(units_and_origin_change_nothing) {
    static const double CHANGES[][3] = {{1e3, 1, 0}, {1e-3, 1, 0},   {1, 1e-9, 0},
                                        {1, 1e9, 0}, {1e3, 1e-9, 0}, {1, 1, 5e5}};
    for (size_t k = 0; k < COUNT(CHANGES) * COUNT(NAMED_SCHEMES); k++) {
        const char *scheme = NAMED_SCHEMES[k / COUNT(CHANGES)];
        const double *change = CHANGES[k % COUNT(CHANGES)];
        recipe r = {4, 6, WITH_EVERYTHING & ~WITH_CALLBACKS & ~WITH_ROPES, .stiffness = 1e3};
        set_case("%s, length %g, mass %g, offset %g", scheme, change[0], change[1], change[2]);
        const outcome plain = run_recipe(r, scheme);
        r.length_unit = change[0];
        r.mass_unit = change[1];
        r.offset = change[2];
        const outcome other = run_recipe(r, scheme);
        for (size_t i = 0; i < 3 * r.nodes; i++) {
            NEAR(other.q.at[i] / r.length_unit, plain.q.at[i], 1e-8);
        }
        NEAR((double)other.counters.force_evaluations / (double)plain.counters.force_evaluations, 1,
             0.1);
        if (k / COUNT(CHANGES) < COUNT(CONSERVING)) {
            check_invariants(&other);
        }
    }
}

/* 2e9 N under a tonne or two: the strain is near 1e-6. */
TEST(a_steel_cable_far_from_the_origin_keeps_its_energy) {
    phel_model *model = NULL;
    OK(phel_model_create(&model, PHEL_SETTINGS(.gravity = {0, 0, -9.81}), &error));
    for (size_t i = 0; i <= 10; i++) {
        const phel_node node = {sizeof node, .position = {5e5, 5e5, 5e5 - (double)i},
                                .velocity = {0.01 * (double)i}, .mass = 20, .fixed = i == 0};
        OK(phel_model_add_node(model, &node, &error));
        if (i > 0) {
            OK(phel_model_add_spring(model, PHEL_SPRING(.from = i - 1, .to = i, .stiffness = 2e9),
                                     &error));
        }
    }
    for (size_t i = 0; i < COUNT(CONSERVING); i++) {
        set_case("%s", CONSERVING[i]);
        const outcome run = run_until(model, CONSERVING[i], 0.01, 10);
        AT_MOST(run.energy, 1e-12);
        assert_int_equal(run.counters.halved_steps, 0);
        AT_MOST((double)run.counters.newton_iterations, 1000 * 6);
    }
    phel_model_free(model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ENTRY(a_spring_at_rest_stays_there),
        ENTRY(a_circular_orbit_keeps_its_radius),
        ENTRY(reversing_the_velocity_retraces_the_motion),
        ENTRY(a_million_steps_do_not_drift),
        ENTRY(a_loose_newton_tolerance_costs_drift),
        ENTRY(random_structures_keep_every_invariant),
        ENTRY(large_strains_and_halved_steps_keep_them_too),
        ENTRY(a_mass_fired_at_its_anchor_gives_a_valid_step_or_a_clear_failure),
        ENTRY(rotation_and_renumbering_change_nothing),
        ENTRY(units_and_origin_change_nothing),
        ENTRY(a_steel_cable_far_from_the_origin_keeps_its_energy),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
