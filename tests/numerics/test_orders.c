/* Observed orders of convergence, against the plain solution. */
#include "plain.h"
#include "structures.h"

static double error_with(const phel_model *model, const char *scheme, const plain_motion *exact,
                         double end, size_t steps) {
    const outcome run = run_until(model, scheme, end / (double)steps, end);
    return distance(&run.v, &exact->v);
}

/* From the finest step whose error is still above `floor`, and twice that step. */
static double observed_order(const phel_model *model, const char *scheme, const plain_motion *exact,
                             double end, double floor) {
    size_t steps = 1000;
    while (steps > 2 && error_with(model, scheme, exact, end, steps) < floor) {
        steps = steps * 2 / 5 * 2;
    }
    return log2(error_with(model, scheme, exact, end, steps / 2) /
                error_with(model, scheme, exact, end, steps));
}

TEST(every_fixed_step_scheme_has_its_order_on_a_driven_damped_model) {
    phel_model *model = make_structure(
        (recipe){3, 3, WITH_SUPPORT | WITH_DASHPOTS | WITH_LOADS_AND_DRAG, .stiffness = 20});
    const plain_motion exact = plain_solve(model, 3, 20000);
    size_t tested = 0;
    for (size_t i = 0; phel_scheme_at(i); i++) {
        const phel_scheme *scheme = phel_scheme_at(i);
        if (!(scheme->properties & PHEL_ADAPTIVE)) {
            set_case("%s", scheme->name);
            const double order = observed_order(model, scheme->name, &exact, 3, 1e-11);
            /* From order 6, round-off comes before the error constant dominates. */
            BETWEEN(order, scheme->order - 0.3, scheme->order + (scheme->order < 6 ? 0.7 : 2));
            tested++;
        }
    }
    AT_LEAST((double)tested, 6 + 15 + 23); /* SUNDIALS 6.4 has that many tables */
    phel_model_free(model);
}

static void check_conserving_orders(const char *label, phel_model *model, double end) {
    const plain_motion exact = plain_solve(model, end, 12000);
    for (size_t i = 0; i < COUNT(CONSERVING); i++) {
        set_case("%s on %s", CONSERVING[i], label);
        NEAR(observed_order(model, CONSERVING[i], &exact, end, 1e-10), 2.0 * (double)(i + 1), 0.15);
    }
    phel_model_free(model);
}

TEST(the_conserving_schemes_have_order_2_4_and_6) {
    check_conserving_orders("the pendulum", load_model("pendulum"), 0.1);
    check_conserving_orders(
        "a free truss",
        make_structure((recipe){1, 5, WITH_WEIGHTS | WITH_CONSISTENT_MASS, .stiffness = 100}), 0.5);
    check_conserving_orders(
        "users' callbacks",
        make_structure((recipe){2, 4, WITH_EVERYTHING & ~WITH_ROPES, .stiffness = 100}), 0.5);
}

TEST(the_adaptive_schemes_approach_the_motion_as_their_tolerance_tightens) {
    phel_model *model = load_model("pendulum");
    const plain_motion exact = plain_solve(model, 0.2, 20000);
    for (size_t k = 0; k < 8; k++) {
        const double tolerance = pow(10, -5.0 - 2 * (double)(k % 4));
        const phel_options *options =
            PHEL_OPTIONS(.scheme = k < 4 ? "ida" : "dopri5", .tolerance = tolerance);
        set_case("%s at %g", options->scheme, tolerance);
        const outcome run = run_steps(model, options, 20);
        BETWEEN(distance(&run.q, &exact.q), 1e-3 * tolerance, 200 * tolerance);
    }
    phel_model_free(model);
}

/* The largest position errors over 4 s that an independent dense implementation found. */
TEST(the_pendulum_has_the_known_errors) {
    static const double KNOWN[3][3] = {
        {0.179, 4.08e-2, 2.87e-4}, {0.172, 2.68e-3, 4.61e-6}, {0.139, 1.69e-4, 7.26e-8}};
    phel_model *model = load_model("pendulum");
    for (size_t k = 0; k < 9; k++) {
        const double step = ldexp(0.01, -(int)(k / 3));
        set_case("%s at %g", CONSERVING[k % 3], step);
        phel_simulation *run =
            start(model, PHEL_OPTIONS(.scheme = CONSERVING[k % 3], .step = step));
        phel_simulation *reference =
            start(model, PHEL_OPTIONS(.scheme = "ark:FEHLBERG_13_7_8", .step = 0.00125));
        double largest = 0;
        for (int n = 1; n <= 400; n++) {
            OK(phel_advance(run, 0.01 * n, &error));
            OK(phel_advance(reference, 0.01 * n, &error));
            const values q = read_field(run, PHEL_POSITIONS);
            const values exact = read_field(reference, PHEL_POSITIONS);
            largest = fmax(largest, distance(&q, &exact));
        }
        NEAR(largest / KNOWN[k / 3][k % 3], 1, 0.02);
        phel_simulation_free(run);
        phel_simulation_free(reference);
    }
    phel_model_free(model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ENTRY(every_fixed_step_scheme_has_its_order_on_a_driven_damped_model),
        ENTRY(the_conserving_schemes_have_order_2_4_and_6),
        ENTRY(the_adaptive_schemes_approach_the_motion_as_their_tolerance_tightens),
        ENTRY(the_pendulum_has_the_known_errors),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
