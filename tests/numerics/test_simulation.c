/* The simulation's API: time, options, analysis, failures and schemes from outside. */
#include "plain.h"
#include "structures.h"

#include <dlfcn.h>

TEST(a_step_that_does_not_divide_the_interval_is_shortened_at_the_end) {
    phel_model *model = make_structure((recipe){2, 3, WITH_LOADS_AND_DRAG, .stiffness = 10});
    const plain_motion exact = plain_solve(model, 0.1, 200);
    for (size_t i = 0; i < COUNT(NAMED_SCHEMES); i++) {
        set_case("%s", NAMED_SCHEMES[i]);
        phel_simulation *run =
            start(model, PHEL_OPTIONS(.scheme = NAMED_SCHEMES[i], .step = 0.003));
        OK(phel_advance(run, 0.1, &error));
        OK(phel_advance(run, 0.1, &error));
        const values q = read_field(run, PHEL_DISPLACEMENTS);
        assert_true(phel_time(run) == 0.1);
        AT_MOST(distance(&q, &exact.q), 1e-5);
        if (!(phel_scheme_find(NAMED_SCHEMES[i])->properties & PHEL_ADAPTIVE)) {
            assert_int_equal(counters_of(run).steps, 34);
        }
        OK(phel_step(run, &error));
        NEAR(phel_time(run), 0.103, 1e-16);
        FAILS(phel_advance(run, 0.05, &error), PHEL_INVALID, "cannot advance");
        FAILS(phel_advance(run, NAN, &error), PHEL_INVALID, "cannot advance");
        phel_simulation_free(run);
    }
    phel_model_free(model);
}

TEST(a_callers_running_sum_of_steps_adds_no_slivers) {
    phel_model *model = load_model("pendulum");
    phel_simulation *run = start(model, PHEL_OPTIONS(.step = 1e-3));
    double t = 0;
    for (int n = 0; n < 3000; n++) {
        t += 1e-3;
        OK(phel_advance(run, t, &error));
    }
    assert_int_equal(counters_of(run).steps, 3000);
    phel_simulation_free(run);
    phel_model_free(model);
}

TEST(bad_options_and_arguments_are_named) {
    phel_model *model = load_model("pendulum");
    phel_simulation *run = NULL;
    FAILS(phel_simulation_create(&run, model, PHEL_OPTIONS(.scheme = "dopri"), &error),
          PHEL_INVALID, "dopri5");
    FAILS(phel_simulation_create(&run, model, PHEL_OPTIONS(.step = -1), &error), PHEL_INVALID,
          "step");
    FAILS(phel_simulation_create(&run, model, PHEL_OPTIONS(.tolerance = NAN), &error), PHEL_INVALID,
          "tolerance");
    FAILS(phel_simulation_create(&run, model, PHEL_OPTIONS(.threads = -1), &error), PHEL_INVALID,
          "threads");
    FAILS(phel_simulation_create(&run, model, &(phel_options){0}, &error), PHEL_INVALID, "size");
    FAILS(phel_simulation_create(&run, NULL, NULL, &error), PHEL_INVALID, "model is NULL");
    FAILS(phel_step(NULL, NULL), PHEL_INVALID, NULL);
    run = start(model, PHEL_OPTIONS(.scheme = "ARK:verner_8_5_6"));
    phel_model_free(model);
    double room[5];
    FAILS(phel_read(run, PHEL_POSITIONS, room, COUNT(room), &error), PHEL_INVALID, "6 numbers");
    FAILS(phel_set_input(run, 0, (double[3]){0}, &error), PHEL_INVALID, "no load 0");
    OK(phel_step(run, &error));
    phel_simulation_free(run);
}

TEST(structs_from_older_and_newer_programs_work) {
    phel_model *model = load_model("pendulum");
    phel_options older = {.size = offsetof(phel_options, tolerance), .step = 0.5e-2, .threads = -1};
    phel_simulation *run = start(model, &older);
    phel_invariants shorter = {.size = offsetof(phel_invariants, internal), .internal = 7};
    OK(phel_read_invariants(run, &shorter, &error));
    assert_true(shorter.kinetic == 1 && shorter.internal == 7);
    struct {
        phel_options known;
        double later;
    } newer = {{.size = sizeof newer}, 1};
    FAILS(phel_simulation_create(&run, model, &newer.known, &error), PHEL_INVALID, "newer phel");
    phel_simulation_free(run);
    phel_model_free(model);
}

TEST(a_blow_up_leaves_the_last_good_state) {
    phel_model *model = load_model("pendulum");
    phel_simulation *run = start(model, PHEL_OPTIONS(.scheme = "rk4", .step = 0.05));
    phel_invariants last = invariants_of(run);
    while (phel_step(run, &error) == PHEL_OK && phel_time(run) < 100) {
        last = invariants_of(run);
    }
    FAILS(phel_step(run, &error), PHEL_DIVERGED, "spring 0 has C = -");
    assert_true(invariants_of(run).energy == last.energy);
    phel_simulation_free(run);
    phel_model_free(model);
}

TEST(a_tolerance_below_round_off_fails_instead_of_hanging) {
    phel_model *model = load_model("pendulum");
    for (size_t i = 0; i < 2; i++) {
        phel_simulation *run =
            start(model, PHEL_OPTIONS(.scheme = i ? "ida" : "dopri5", .tolerance = 1e-300));
        FAILS(phel_advance(run, 4, &error), PHEL_FAILED, "tolerance");
        phel_simulation_free(run);
    }
    phel_model_free(model);
}

static bool count_down(void *data) {
    return --*(int *)data == 0;
}

TEST(an_interrupted_call_can_be_taken_up_again) {
    phel_model *model = load_model("pendulum");
    for (size_t i = 0; i < COUNT(NAMED_SCHEMES); i++) {
        int polls = 5;
        phel_simulation *run =
            start(model, PHEL_OPTIONS(.scheme = NAMED_SCHEMES[i], .interrupt = count_down,
                                      .interrupt_data = &polls));
        FAILS(phel_advance(run, 1, &error), PHEL_INTERRUPTED, "interrupted");
        AT_MOST(phel_time(run), 0.051);
        OK(phel_advance(run, 1, &error));
        phel_simulation_free(run);
    }
    phel_model_free(model);
}

static phel_analysis analyse(phel_model *model) {
    phel_analysis about = {.size = sizeof about};
    OK(phel_model_analyse(model, &about, &error));
    phel_model_free(model);
    return about;
}

TEST(the_analysis_matches_closed_forms) {
    const phel_analysis pendulum = analyse(load_model("pendulum"));
    NEAR(pendulum.energy, 49.44910097837579, 2e-13);
    NEAR(pendulum.strain_max, 0.21, 1e-15);
    NEAR(2 * M_PI * pendulum.highest_frequency, sqrt(5e3 * (1 + 1 / 1.21)), 1e-9);
    /* The highest mode of n masses on a chain with one end fixed. */
    const phel_analysis chain = analyse(load_model("grid:21x1x1"));
    const double rate = 200 * sin(M_PI * 39 / 82);
    NEAR(2 * M_PI * chain.highest_frequency / rate, 1, 0.005);
    NEAR(chain.stable_step * rate / sqrt(8), 1, 0.005);
    NEAR(chain.mass, 20, 1e-13);
}

TEST(supports_and_forces_decide_which_momenta_count) {
    static const struct {
        const char *top, *first, *second, *spring;
        size_t angular, linear;
    } CASES[] = {
        {"", "", "", "", 3, 3},
        {"gravity: [1, 2, 3]", "", "", "", 1, 2},
        {"", "fixed: true", "", "", 3, 0},
        {"gravity: [0, 0, -1]", "fixed: true", "", "", 1, 0},
        {"", "fixed: true", "fixed: true", "", 1, 0},
        {"gravity: [0.1, 0.2, 0.3]", "fixed: true", "fixed: true", "", 1, 0},
        {"gravity: [0, 0, -1]", "fixed: true", "fixed: true", "", 0, 0},
        {"", "", "", "weights: [-1, 2]", 3, 0},
        {"", "fixed: true", "", "weights: [-1, 2]", 1, 0},
        {"", "fixed: true", "fixed: true", "weights: [-1, 2]", 0, 0},
        {"", "drag: 1", "", "", 0, 0},
        {"loads: [{node: c, force: [1, 0, 0]}]", "", "", "", 0, 0},
    };
    for (size_t i = 0; i < COUNT(CASES); i++) {
        char text[512];
        snprintf(text, sizeof text,
                 "%s\nnodes:\n- {name: a, position: [1, 0, 0], mass: 1, %s}\n"
                 "- {name: b, position: [2, 2, 3], mass: 1, %s}\n"
                 "- {name: c, position: [0, 1, 1], mass: 1, velocity: [1, 2, 0]}\nsprings:\n"
                 "- {nodes: [a, c], stiffness: 30, %s}\n- {nodes: [b, c], stiffness: 20}\n",
                 CASES[i].top, CASES[i].first, CASES[i].second, CASES[i].spring);
        set_case("case %zu", i);
        phel_model *model = parse_model(text);
        const outcome run = run_until(model, "dg", 0.01, 1);
        const phel_analysis about = analyse(model);
        NEAR((double)about.angular_axes, (double)CASES[i].angular, 0);
        NEAR((double)about.linear_axes, (double)CASES[i].linear, 0);
        AT_MOST(run.angular_momentum + run.linear_momentum, 1e-14);
    }
}

TEST(the_verlet_plugin_has_order_2_and_exact_angular_momentum) {
    char path[4096];
    snprintf(path, sizeof path, "%s/libverlet.so", getenv("PHEL_BUILD_DIR"));
    void *library = dlopen(path, RTLD_NOW);
    assert_non_null(library);
    const phel_scheme *verlet = dlsym(library, "phel_plugin");
    phel_model *model = make_structure(
        (recipe){7, 5, WITH_SUPPORT | WITH_WEIGHTS | WITH_CONSISTENT_MASS, .stiffness = 100});
    const plain_motion exact = plain_solve(model, 1, 2000);
    const outcome coarse =
        run_steps(model, PHEL_OPTIONS(.custom_scheme = verlet, .step = 0.004), 250);
    const outcome fine =
        run_steps(model, PHEL_OPTIONS(.custom_scheme = verlet, .step = 0.002), 500);
    NEAR(log2(distance(&coarse.q, &exact.q) / distance(&fine.q, &exact.q)), 2, 0.05);
    AT_MOST(fine.angular_momentum, 1e-14);
    AT_MOST(fine.kinematic_residual, 1e-13);
    BETWEEN(fine.energy, 1e-8, 1e-3);
    assert_int_equal(fine.counters.force_evaluations, 500);
    phel_model_free(model);
    dlclose(library);
}

static phel_status return_nan(void *memory, phel_system *system, const phel_state *from, double h,
                              phel_state *to, phel_error *cause) {
    (void)memory;
    (void)system;
    (void)from;
    (void)cause;
    to->v[0] = NAN;
    return h < 1 ? PHEL_OK : PHEL_FAILED;
}

TEST(a_faulty_scheme_gives_a_clear_error) {
    phel_model *model = load_model("pendulum");
    phel_scheme table = {.abi = PHEL_SCHEME_ABI, .name = "mine", .step = return_nan};
    phel_simulation *run = start(model, PHEL_OPTIONS(.custom_scheme = &table));
    FAILS(phel_step(run, &error), PHEL_DIVERGED,
          "mine, in the step from t = 0: the state is not a number");
    phel_simulation_free(run);
    run = start(model, PHEL_OPTIONS(.custom_scheme = &table, .step = 2));
    FAILS(phel_step(run, &error), PHEL_FAILED, "no reason");
    phel_simulation_free(run);
    table.name = "../mine";
    FAILS(phel_scheme_check(&table, &error), PHEL_INVALID, "name");
    table.abi++;
    FAILS(phel_simulation_create(&run, model, PHEL_OPTIONS(.custom_scheme = &table), &error),
          PHEL_INVALID, "ABI version 2");
    phel_model_free(model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ENTRY(a_step_that_does_not_divide_the_interval_is_shortened_at_the_end),
        ENTRY(a_callers_running_sum_of_steps_adds_no_slivers),
        ENTRY(bad_options_and_arguments_are_named),
        ENTRY(structs_from_older_and_newer_programs_work),
        ENTRY(a_blow_up_leaves_the_last_good_state),
        ENTRY(a_tolerance_below_round_off_fails_instead_of_hanging),
        ENTRY(an_interrupted_call_can_be_taken_up_again),
        ENTRY(the_analysis_matches_closed_forms),
        ENTRY(supports_and_forces_decide_which_momenta_count),
        ENTRY(the_verlet_plugin_has_order_2_and_exact_angular_momentum),
        ENTRY(a_faulty_scheme_gives_a_clear_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
