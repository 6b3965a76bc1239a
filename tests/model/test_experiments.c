/* Each model in experiments/ does what its comments say, by a value from outside the library. */
#include "checks.h"

#include <math.h>

#define GRAVITY 9.81

enum { MOST_NODES = 40, X = 0, Y = 1, Z = 2 };

static phel_simulation *start(const char *name, const char *scheme) {
    phel_model *model = experiment(name);
    phel_simulation *simulation = NULL;
    assert_ok(phel_simulation_create(&simulation, model, PHEL_OPTIONS(.scheme = scheme), &error));
    phel_model_free(model);
    return simulation;
}

static double read_at(phel_simulation *simulation, double time, phel_field field, size_t index) {
    double values[3 * MOST_NODES];
    if (time > phel_time(simulation)) {
        assert_ok(phel_advance(simulation, time, &error));
    }
    assert_ok(phel_read(simulation, field, values, COUNT(values), &error));
    return values[index];
}

static phel_invariants invariants_at(phel_simulation *simulation, double time) {
    (void)read_at(simulation, time, PHEL_POSITIONS, 0);
    phel_invariants invariants = {.size = sizeof invariants};
    assert_ok(phel_read_invariants(simulation, &invariants, &error));
    return invariants;
}

TEST(the_pendulum_keeps_the_papers_invariants) {
    assert_int_equal(take_fingerprint(experiment("pendulum")),
                     take_fingerprint(loaded("pendulum")));
    phel_simulation *simulation = start("pendulum", "dg");
    const phel_invariants end = invariants_at(simulation, 4);
    assert_near(end.energy, 1 + 1e4 * (0.21 - log(1.21)) / 4, 2e-12);
    assert_near(end.angular_momentum[Z], 1.1, 1e-13);
    phel_simulation_free(simulation);
}

/* Lagrange's equations for two unit masses on unit rods, with angles from the downward vertical. */
static void rigid_double_pendulum(double end, double tip[2]) {
    const double h = 1e-6;
    double a[] = {M_PI / 2, M_PI / 2};
    double w[] = {0, 0};
    for (long i = lround(end / h); i > 0; i--) {
        const double c = cos(a[0] - a[1]);
        const double s = sin(a[0] - a[1]);
        const double f[] = {-s * w[1] * w[1] - 2 * GRAVITY * sin(a[0]),
                            s * w[0] * w[0] - GRAVITY * sin(a[1])};
        w[0] += h * (f[0] - c * f[1]) / (2 - c * c);
        w[1] += h * (2 * f[1] - c * f[0]) / (2 - c * c);
        a[0] += h * w[0];
        a[1] += h * w[1];
    }
    tip[X] = sin(a[0]) + sin(a[1]);
    tip[Y] = -cos(a[0]) - cos(a[1]);
}

TEST(the_double_pendulum_swings_as_a_rigid_one) {
    double tip[2];
    rigid_double_pendulum(2, tip);
    phel_simulation *simulation = start("double-pendulum", "dg");
    assert_near(read_at(simulation, 2, PHEL_POSITIONS, 3 * 2 + X), tip[X], 2e-3);
    assert_near(read_at(simulation, 2, PHEL_POSITIONS, 3 * 2 + Y), tip[Y], 2e-3);
    phel_simulation_free(simulation);
    simulation = start("double-pendulum", "rk4");
    assert_int_equal(phel_advance(simulation, 2, &error), PHEL_DIVERGED);
    phel_simulation_free(simulation);
}

/* Half the period of the free rigid body: Landau and Lifshitz, Mechanics, section 37. */
static double time_between_turns(const double inertia[3], const double spin[2]) {
    const double i1 = inertia[0], i2 = inertia[1], i3 = inertia[2];
    const double energy2 = i1 * spin[0] * spin[0] + i2 * spin[1] * spin[1];
    const double momentum2 = pow(i1 * spin[0], 2) + pow(i2 * spin[1], 2);
    double a = sqrt((i2 - i1) * (energy2 * i3 - momentum2) / (i1 * i2 * i3));
    double b = sqrt(a * a - (i3 - i2) * (momentum2 - energy2 * i1) / (i1 * i2 * i3));
    for (int i = 0; i < 10; i++) { /* the elliptic integral, by the arithmetic-geometric mean */
        const double mean = (a + b) / 2;
        b = sqrt(a * b);
        a = mean;
    }
    return M_PI / a;
}

TEST(the_free_truss_turns_over_as_a_rigid_body) {
    enum { NORTH = 2 };
    const double interval = time_between_turns((double[]){2.5, 5, 6.5}, (double[]){0.1, 3});
    assert_near(interval, 6.4, 0.05);
    phel_simulation *simulation = start("free-truss", "dg");
    double turns[2] = {0};
    for (int turn = 0; turn < 2;) {
        assert_true(phel_time(simulation) < 10);
        assert_ok(phel_step(simulation, &error));
        const double north = read_at(simulation, 0, PHEL_POSITIONS, 3 * NORTH + Y);
        if ((north < 0) == (turn == 0)) {
            turns[turn++] = phel_time(simulation);
        }
    }
    assert_near(turns[1] - turns[0], interval, 0.005 * interval);
    const phel_invariants end = invariants_at(simulation, 10);
    assert_near(end.linear_momentum[X], 6 * 0.2, 1e-12);
    assert_near(end.angular_momentum[X], 2.5 * 0.1, 1e-11);
    assert_near(end.angular_momentum[Y], 5 * 3, 1e-11);
    phel_simulation_free(simulation);
}

TEST(the_string_sounds_at_its_elements_frequency) {
    const double c = cos(M_PI / 8);
    const double omega = sqrt(6 * 40 / (0.0125 * 0.125) * (1 - c) / (2 + c));
    assert_near(omega / (2 * M_PI), 10.064, 0.0005);
    phel_simulation *simulation = start("string", "dg");
    const double amplitude = 0.1 / omega; /* with lumped masses it would be 39% of this away */
    assert_near(read_at(simulation, 0.5, PHEL_POSITIONS, 3 * 4 + Y), amplitude * sin(omega * 0.5),
                0.002 * amplitude);
    phel_simulation_free(simulation);
}

/* Mode k of a taut line of n pieces, of unit norm, at node j; and its stiffness for a unit
 * tension over a unit piece. */
static double mode_shape(int k, int j, int n) {
    return sqrt(2.0 / n) * sin(M_PI * k * j / n);
}

static double mode_stiffness(int k, int n) {
    return 2 - 2 * cos(M_PI * k / n);
}

static double linear_net_sag(double time) {
    double share[5] = {0}; /* of a uniform load, at the second node */
    for (int k = 1; k < 5; k++) {
        for (int j = 1; j < 5; j++) {
            share[k] += mode_shape(k, j, 5) * mode_shape(k, 2, 5);
        }
    }
    double sag = 0;
    for (int k = 1; k < 5; k++) {
        for (int l = 1; l < 5; l++) {
            const double omega2 = 1000 / 0.5 * (mode_stiffness(k, 5) + mode_stiffness(l, 5));
            sag += share[k] * share[l] * GRAVITY / omega2 * (1 - cos(sqrt(omega2) * time));
        }
    }
    return sag;
}

TEST(the_net_swings_as_its_modes_predict) {
    enum { C2 = 5 };
    phel_simulation *simulation = start("net", "dg");
    for (int i = 1; i <= 10; i++) {
        const double time = 0.02 * i;
        assert_near(read_at(simulation, time, PHEL_POSITIONS, 3 * C2 + Z), -linear_net_sag(time),
                    1e-4);
    }
    phel_simulation_free(simulation);
}

TEST(the_tether_turns_at_constant_tension) {
    phel_simulation *simulation = start("tether", "dg");
    for (int i = 1; i <= 6; i++) {
        const double time = 5 * i;
        assert_near(read_at(simulation, time, PHEL_POSITIONS, 3 * 4 + X), 50 * cos(0.2 * time),
                    2e-4);
        assert_near(read_at(simulation, time, PHEL_POSITIONS, 3 * 4 + Y), 50 * sin(0.2 * time),
                    2e-4);
        assert_near(read_at(simulation, time, PHEL_SPRING_FORCES, 0), 100 * 0.2 * 0.2 * 50, 1e-3);
        assert_near(read_at(simulation, time, PHEL_SPRING_FORCES, 1), 200 + 0.2 * 0.2 * 25, 1e-3);
    }
    phel_simulation_free(simulation);
}

TEST(the_jumper_falls_and_turns_as_a_damped_oscillator) {
    /* Below the rest position, x = exp(-d t) (x0 cos w t + b sin w t) once the cord is taut. */
    const double fall = sqrt(2 * 19 / GRAVITY);
    const double d = 20.0 / (2 * 80);
    const double w = sqrt(80.0 / 80 - d * d);
    const double x0 = -80 * GRAVITY / 80;
    const double b = (GRAVITY * fall + d * x0) / w;
    const double turn = atan2(GRAVITY * fall, d * b + w * x0) / w;
    const double depth = 20 - x0 + exp(-d * turn) * (x0 * cos(w * turn) + b * sin(w * turn));
    assert_near(depth, 45.9, 0.05);
    phel_simulation *simulation = start("bungee", "dg");
    assert_near(read_at(simulation, 1.9, PHEL_POSITIONS, 3 + Z), -1 - GRAVITY * 1.9 * 1.9 / 2,
                1e-11);
    assert_near(read_at(simulation, fall + turn, PHEL_POSITIONS, 3 + Z), -depth, 1e-3);
    assert_near(read_at(simulation, fall + turn, PHEL_VELOCITIES, 3 + Z), 0, 1e-3);
    assert_near(invariants_at(simulation, 20).imbalance, 0, 1e-12 * 80 * GRAVITY * depth);
    phel_simulation_free(simulation);
}

TEST(a_jumper_may_start_at_the_anchor) {
    phel_model *model = parsed(
        "gravity: [0, -10]\n"
        "nodes: [{position: [0, 0], fixed: true}, {position: [0, 0], mass: 1}]\n"
        "springs: [{nodes: [0, 1], length: 6, stiffness: 60, damping: 1, tension_only: yes}]");
    const char *schemes[] = {"dg", "dg6", "ida", "rk4", "dirk4"};
    for (size_t i = 0; i < COUNT(schemes); i++) {
        phel_simulation *simulation = NULL;
        assert_ok(phel_simulation_create(&simulation, model,
                                         PHEL_OPTIONS(.scheme = schemes[i], .step = 0.01), &error));
        assert_near(read_at(simulation, 1, PHEL_POSITIONS, 3 + Y), -5, 1e-6);
        phel_simulation_free(simulation);
    }
    phel_model_free(model);
}

TEST(the_driven_cable_settles_at_its_linear_response) {
    const double omega = 2 * M_PI * 4;
    double in_phase = 0;
    double lagging = 0;
    for (int k = 1; k < 8; k++) {
        const double elastic = 1000 / 0.5 * mode_stiffness(k, 8) - 0.5 * omega * omega;
        const double viscous = 2 * omega;
        const double gain =
            2 * pow(mode_shape(k, 4, 8), 2) / (elastic * elastic + viscous * viscous);
        in_phase += gain * elastic;
        lagging += gain * viscous;
    }
    phel_simulation *simulation = start("driven-cable", "dg");
    const double bound = 0.02 * hypot(in_phase, lagging);
    assert_near(read_at(simulation, 4.75, PHEL_POSITIONS, 3 * 4 + Y), -lagging, bound);
    const phel_invariants before = invariants_at(simulation, 4.75);
    assert_near(read_at(simulation, 4.8125, PHEL_POSITIONS, 3 * 4 + Y), in_phase, bound);
    const phel_invariants after = invariants_at(simulation, 5);
    const double work = M_PI * 2 * lagging; /* in one period */
    assert_near(after.supplied - before.supplied, work, 0.02 * work);
    assert_near(after.dissipated - before.dissipated, work, 0.02 * work);
    phel_simulation_free(simulation);
}

TEST(the_struck_knot_takes_up_the_impulse) {
    enum { C2 = 4 };
    /* While its ropes are slack, v' = -v - g + f / m; the pulse is centred at 0.012 s. */
    const double pulse = 2 / 0.5 * exp(0.012 - 0.02) * pow(sinh(0.001) / 0.001, 2);
    const double speed = pulse + GRAVITY * -expm1(-0.02);
    const char *schemes[] = {"dg", "ida", "rk4"};
    for (size_t i = 0; i < COUNT(schemes); i++) {
        phel_simulation *simulation = start("struck-net", schemes[i]);
        assert_near(read_at(simulation, 0.02, PHEL_VELOCITIES, 3 * C2 + Z), -speed, 1e-5);
        phel_simulation_free(simulation);
    }
    phel_simulation *simulation = start("struck-net", "dg");
    const phel_invariants end = invariants_at(simulation, 0.5);
    assert_near(end.imbalance, 0, 1e-12 * end.supplied);
    phel_simulation_free(simulation);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_pendulum_keeps_the_papers_invariants),
        cmocka_unit_test(the_double_pendulum_swings_as_a_rigid_one),
        cmocka_unit_test(the_free_truss_turns_over_as_a_rigid_body),
        cmocka_unit_test(the_string_sounds_at_its_elements_frequency),
        cmocka_unit_test(the_net_swings_as_its_modes_predict),
        cmocka_unit_test(the_tether_turns_at_constant_tension),
        cmocka_unit_test(the_jumper_falls_and_turns_as_a_damped_oscillator),
        cmocka_unit_test(a_jumper_may_start_at_the_anchor),
        cmocka_unit_test(the_driven_cable_settles_at_its_linear_response),
        cmocka_unit_test(the_struck_knot_takes_up_the_impulse),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
