/* Loads, damping and ropes against closed forms, and the ledger that they enter. */
#include "runs.h"

/* A mass of 2 kg on a linear spring of 200 N/m along x: 10 rad/s. */
static phel_model *oscillator(double displacement, double damping, const phel_load *load) {
    phel_model *model = NULL;
    OK(phel_model_create(&model, NULL, &error));
    OK(phel_model_add_node(model, PHEL_NODE(.fixed = true), &error));
    OK(phel_model_add_node(model, PHEL_NODE(.position = {1 + displacement}, .mass = 2), &error));
    OK(phel_model_add_spring(
        model,
        PHEL_SPRING(.to = 1, .stiffness = 200, .length = 1, .damping = damping, .law = PHEL_HOOKE),
        &error));
    if (load) {
        OK(phel_model_add_load(model, load, &error));
    }
    return model;
}

static double accuracy_of(const char *scheme) {
    return phel_scheme_find(scheme)->order == 2 ? 1e-4 : 1e-8;
}

TEST(a_damped_oscillator_has_its_decay_rate_and_period) {
    const double decay = 3.0 / (2 * 2);
    const double period = 2 * M_PI / sqrt(100 - decay * decay);
    phel_model *model = oscillator(0.1, 3, NULL);
    for (size_t i = 0; i < COUNT(NAMED_SCHEMES); i++) {
        set_case("%s", NAMED_SCHEMES[i]);
        const outcome run = run_until(model, NAMED_SCHEMES[i], period / 2000, 2 * period);
        const double ratio = exp(-2 * decay * period);
        const double accuracy = accuracy_of(NAMED_SCHEMES[i]);
        NEAR((0.1 + run.q.at[3]) / 0.1, ratio, accuracy);
        NEAR(run.v.at[3], 0, accuracy); /* a turning point again */
        NEAR(run.last.dissipated, 1 - ratio * ratio, accuracy);
    }
    phel_model_free(model);
}

TEST(a_forced_oscillator_reaches_its_amplitude_and_phase) {
    const double rate = 2 * M_PI * 2;
    const double amplitude = 5 / hypot(200 - 2 * rate * rate, 16 * rate);
    const double angle = 0.3 - atan2(16 * rate, 200 - 2 * rate * rate);
    phel_model *model = oscillator(
        0, 16,
        PHEL_LOAD(.node = 1, .force = {5}, .signal = PHEL_SINE, .frequency = 2, .phase = 0.3));
    for (size_t i = 0; i < COUNT(NAMED_SCHEMES); i++) {
        set_case("%s", NAMED_SCHEMES[i]);
        const outcome run = run_until(model, NAMED_SCHEMES[i], 1e-3, 6);
        NEAR(run.q.at[3] / amplitude, sin(angle), accuracy_of(NAMED_SCHEMES[i]));
        NEAR(run.v.at[3] / (amplitude * rate), cos(angle), accuracy_of(NAMED_SCHEMES[i]));
        AT_MOST(run.energy, i < COUNT(CONSERVING) ? 1e-12 : 1e-4);
    }
    phel_model_free(model);
}

TEST(drag_gives_the_terminal_speed) {
    phel_model *model = parse_model("gravity: [0, 0, -9.81]\nnodes: [{position: [0, 0, 0], mass: "
                                    "2, drag: 4, name: a}]\nsprings: []");
    for (size_t i = 0; i < COUNT(NAMED_SCHEMES); i++) {
        set_case("%s", NAMED_SCHEMES[i]);
        const outcome early = run_until(model, NAMED_SCHEMES[i], 1e-3, 0.5);
        const outcome late = run_until(model, NAMED_SCHEMES[i], 0.02, 20);
        NEAR(early.v.at[2], -4.905 * (1 - exp(-1)), accuracy_of(NAMED_SCHEMES[i]));
        NEAR(late.v.at[2], -4.905, 1e-9);
    }
    phel_model_free(model);
}

static phel_model *bungee(double height, double stiffness, double damping) {
    phel_model *model = NULL;
    OK(phel_model_create(&model, PHEL_SETTINGS(.gravity = {0, 0, -10}), &error));
    OK(phel_model_add_node(model, PHEL_NODE(.fixed = true), &error));
    OK(phel_model_add_node(model, PHEL_NODE(.position = {0, 0, height}, .mass = 1), &error));
    OK(phel_model_add_spring(model,
                             PHEL_SPRING(.to = 1, .stiffness = stiffness, .length = 5,
                                         .damping = damping, .law = PHEL_HOOKE,
                                         .tension_only = true),
                             &error));
    return model;
}

/* It falls 5 m in 1 s, then swings at 10 rad/s about a point 0.1 m lower. */
TEST(a_rope_lets_the_mass_fall_freely_and_turns_it_at_the_right_depth) {
    const double turn = 1 + (M_PI / 2 + atan(0.1)) / 10;
    phel_model *model = bungee(0, 500, 0);
    phel_model *damped = bungee(0, 500, 7);
    for (size_t i = 0; i < COUNT(NAMED_SCHEMES); i++) {
        set_case("%s", NAMED_SCHEMES[i]);
        const outcome falling = run_until(damped, NAMED_SCHEMES[i], 0.01, 0.9);
        NEAR(falling.q.at[5], -5 * 0.81, 1e-8);
        NEAR(falling.last.dissipated, 0, 1e-12);
        const outcome lowest = run_until(model, NAMED_SCHEMES[i], turn / 5000, turn);
        NEAR(lowest.q.at[5], -5.1 - sqrt(1.01), 1e-5);
        NEAR(lowest.v.at[5], 0, 2e-4);
    }
    phel_model_free(model);
    phel_model_free(damped);
}

TEST(a_slack_rope_counts_as_taut_in_the_frequency_and_keeps_idas_strain_accurate) {
    for (int height = 0; height < 2; height++) {
        phel_model *model = bungee(height, 500, 0);
        phel_analysis about = {.size = sizeof about};
        OK(phel_model_analyse(model, &about, &error));
        NEAR(2 * M_PI * about.highest_frequency, 10, 1e-12);
        AT_MOST(
            run_steps(model, PHEL_OPTIONS(.scheme = "ida", .step = 0.01), 300).kinematic_residual,
            1e-6);
        phel_model_free(model);
    }
}

TEST(ropes_keep_the_ledger_through_hundreds_of_jerks) {
    for (size_t k = 0; k < 6 * COUNT(CONSERVING); k++) {
        const double stiffness = 500 * pow(1e3, (double)(k % 3));
        phel_model *model = bungee(-4.5, stiffness, k % 6 < 3 ? 0 : 0.02);
        set_case("%s, case %zu", CONSERVING[k / 6], k % 6);
        const outcome run = run_until(model, CONSERVING[k / 6], 0.01, is_sanitized() ? 20 : 200);
        AT_MOST(run.energy, 1e-12);
        AT_LEAST(run.least_dissipation, 0);
        /* The stiffest rope's whole jerk takes a thirtieth of a step. */
        AT_MOST((double)run.counters.halved_steps,
                k % 3 < 2 ? 0 : 0.1 * (double)run.counters.steps);
        phel_model_free(model);
    }
}

TEST(adaptive_schemes_do_not_step_over_a_short_pulse) {
    const double table[] = {0.50301, 0, 0.50302, 1, 0.50303, 0};
    phel_model *model = oscillator(
        0, 0,
        PHEL_LOAD(.node = 1, .force = {1e5}, .signal = PHEL_TABLE, .rows = 3, .table = table));
    for (size_t i = 0; i < 2; i++) {
        set_case("%s", i ? "ida" : "dopri5");
        const outcome run = run_until(model, i ? "ida" : "dopri5", 0.25, 1);
        /* An impulse of 1 N s. */
        NEAR(run.q.at[3], 0.05 * sin(10 * (1 - 0.50302)), 1e-9);
        NEAR(run.last.supplied, 0.25, 1e-8);
    }
    phel_model_free(model);
}

TEST(a_late_start_changes_nothing) {
    for (size_t i = 0; i < COUNT(NAMED_SCHEMES); i++) {
        outcome runs[2];
        for (size_t late = 0; late < 2; late++) {
            const double t = late ? 0x1p30 : 0;
            char text[512];
            snprintf(text, sizeof text,
                     "time: {start: %.17g}\nnodes: [{name: a, position: [0, 0], fixed: true}, "
                     "{name: b, position: [1.1, 0], mass: 1}]\n"
                     "springs: [{nodes: [a, b], stiffness: 1e4, length: 1}]\n"
                     "loads: [{node: b, force: [0, 1], table: [[%.17g, 0], [%.17g, 1]]}]",
                     t, t + 0.125, t + 0.25);
            phel_model *model = parse_model(text);
            runs[late] = run_until(model, NAMED_SCHEMES[i], 0x1p-8, 0.5);
            phel_model_free(model);
        }
        set_case("%s", NAMED_SCHEMES[i]);
        AT_MOST(distance(&runs[0].q, &runs[1].q), 1e-7); /* the load sees t only to 1e-7 s */
    }
}

TEST(a_table_is_linear_between_its_rows_and_held_outside) {
    const double table[] = {1, 2, 2, 4, 4, -1};
    const double expected[] = {2, 3, 2.75, 0.25, -1};
    phel_model *model = oscillator(
        0, 0,
        PHEL_LOAD(.node = 1, .force = {0.5}, .signal = PHEL_TABLE, .rows = 3, .table = table));
    phel_simulation *run = start(model, PHEL_OPTIONS(.step = 1));
    for (size_t n = 0; n < COUNT(expected); n++) {
        OK(phel_step(run, &error));
        NEAR(read_field(run, PHEL_PORT_INPUTS).at[0], 0.5 * expected[n], 1e-15);
    }
    phel_simulation_free(run);
    phel_model_free(model);
}

TEST(each_dg_step_changes_the_energy_by_h_y_u) {
    phel_model *model = load_model("pendulum");
    OK(phel_model_add_load(
        model, PHEL_LOAD(.node = 1, .force = {3, 20, -7}, .signal = PHEL_SINE, .frequency = 3),
        &error));
    phel_simulation *run = start(model, NULL);
    for (int n = 0; n < 100; n++) {
        const double before = invariants_of(run).energy;
        OK(phel_step(run, &error));
        const values u = read_field(run, PHEL_PORT_INPUTS);
        const values y = read_field(run, PHEL_PORT_OUTPUTS);
        NEAR(invariants_of(run).energy - before,
             0.01 * (u.at[0] * y.at[0] + u.at[1] * y.at[1] + u.at[2] * y.at[2]), 1e-13);
    }
    phel_simulation_free(run);
    phel_model_free(model);
}

TEST(a_controller_accounts_for_all_the_energy_that_it_moves) {
    phel_model *model = oscillator(0.1, 0, PHEL_LOAD(.node = 1, .signal = PHEL_INPUT));
    for (size_t i = 0; i < COUNT(NAMED_SCHEMES); i++) {
        set_case("%s", NAMED_SCHEMES[i]);
        phel_simulation *run = start(
            model, PHEL_OPTIONS(.scheme = NAMED_SCHEMES[i], .step = 0.005, .tolerance = 1e-10));
        double work = 0;
        for (int n = 0; n < 200; n++) {
            const double u[3] = {-4 * read_field(run, PHEL_PORT_OUTPUTS).at[0]};
            OK(phel_set_input(run, 0, u, &error));
            OK(phel_step(run, &error));
            work += 0.005 * u[0] * read_field(run, PHEL_PORT_OUTPUTS).at[0];
        }
        const phel_invariants last = invariants_of(run);
        NEAR(last.energy, exp(-2), 0.02); /* as under a dashpot of 4 N s/m */
        NEAR(last.energy - 1, work,
             i < COUNT(CONSERVING) ? 1e-14 : accuracy_of(NAMED_SCHEMES[i]) * 100);
        NEAR(last.supplied, work, 1e-7);
        phel_simulation_free(run);
    }
    phel_model_free(model);
}

/* The ledger grows to a thousand times the energy that is stored. */
TEST(the_ledger_closes_over_a_long_driven_run) {
    phel_model *model =
        oscillator(0, 16, PHEL_LOAD(.node = 1, .force = {5}, .signal = PHEL_SINE, .frequency = 2));
    const outcome run = run_until(model, "dg", 0.01, is_sanitized() ? 200 : 1000);
    AT_MOST(run.energy, 1e-12);
    AT_LEAST(run.last.dissipated, 500 * run.last.energy);
    phel_model_free(model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ENTRY(a_damped_oscillator_has_its_decay_rate_and_period),
        ENTRY(a_forced_oscillator_reaches_its_amplitude_and_phase),
        ENTRY(drag_gives_the_terminal_speed),
        ENTRY(a_rope_lets_the_mass_fall_freely_and_turns_it_at_the_right_depth),
        ENTRY(a_slack_rope_counts_as_taut_in_the_frequency_and_keeps_idas_strain_accurate),
        ENTRY(ropes_keep_the_ledger_through_hundreds_of_jerks),
        ENTRY(adaptive_schemes_do_not_step_over_a_short_pulse),
        ENTRY(a_late_start_changes_nothing),
        ENTRY(a_table_is_linear_between_its_rows_and_held_outside),
        ENTRY(each_dg_step_changes_the_energy_by_h_y_u),
        ENTRY(a_controller_accounts_for_all_the_energy_that_it_moves),
        ENTRY(the_ledger_closes_over_a_long_driven_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
