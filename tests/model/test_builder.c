/* Building models from C, and the built-in ones. */
#include "checks.h"

#include "model/model.h"

#include <math.h>
#include <string.h>

#define ADD_NODE(...) phel_model_add_node(model, PHEL_NODE(__VA_ARGS__), &error)
#define ADD_SPRING(...) phel_model_add_spring(model, PHEL_SPRING(__VA_ARGS__), &error)
#define ADD_LOAD(...) phel_model_add_load(model, PHEL_LOAD(__VA_ARGS__), &error)
#define CREATE(...) phel_model_create(&model, PHEL_SETTINGS(__VA_ARGS__), &error)

static void assert_still_the_pendulum(phel_model *model) {
    assert_int_equal(take_fingerprint(model), take_fingerprint(loaded("pendulum")));
}

TEST(the_pendulum_is_the_papers) {
    phel_model *model = loaded("pendulum");
    const phel_settings settings = settings_of(model);
    assert_true(settings.gravity[2] == -9.81 && settings.end == 4 && settings.step == 0.01);
    const phel_node bob = node_of(model, 1);
    assert_true(node_of(model, 0).fixed && !bob.fixed && bob.mass == 1);
    assert_memory_equal(bob.position, ((double[]){1.1, 0, 0}), sizeof bob.position);
    assert_memory_equal(bob.velocity, ((double[]){0, 1, 1}), sizeof bob.velocity);
    const phel_spring spring = spring_of(model, 0);
    assert_true(spring.stiffness == 1e4 && spring.length == 1 && spring.law == PHEL_NEO_HOOKE);
    assert_true(spring.terms == 2 && spring.weights[0] == -1 && spring.weights[1] == 1);
    phel_model_free(model);
}

TEST(a_grid_joins_its_neighbours) {
    phel_model *model = loaded("grid:3x4x5");
    assert_int_equal(phel_model_count(model, PHEL_NODES), 60);
    assert_int_equal(phel_model_count(model, PHEL_SPRINGS), 2 * 4 * 5 + 3 * 3 * 5 + 3 * 4 * 4);
    const phel_node node = node_of(model, (2 * 4 + 1) * 5 + 3);
    assert_string_equal(node.name, "48");
    assert_memory_equal(node.position, ((double[]){2, 1, 3}), sizeof node.position);
    assert_near(node.velocity[2], 0.1 * sin(3 * 48), 1e-17);
    assert_true(node_of(model, 19).fixed && !node_of(model, 20).fixed);
    for (size_t i = 0; i < model->spring_count; i++) {
        double span[3];
        assert_true(model_spring_span(model, i, span) == 1);
    }
    assert_int_equal(model->capacity.springs, model->spring_count);
    assert_refused(ADD_NODE(.name = "48"), "repeated");
    phel_model_free(model);
}

TEST(bad_sources_are_refused) {
    phel_model *model = NULL;
    const char *malformed[] = {"grid:",       "grid:3",       "grid:3x3",    "grid:3x0x1",
                               "grid:-3x1x1", "grid:3x3x3x3", "grid:2.5x1x1"};
    for (size_t i = 0; i < COUNT(malformed); i++) {
        assert_refused(phel_model_load(&model, malformed[i], &error), "NXxNYxNZ");
    }
    assert_refused(phel_model_load(&model, "grid:1x5x5", &error), "at least 2");
    assert_refused(phel_model_load(&model, "grid:4294967296x4294967296x2", &error), "limit");
    assert_refused(phel_model_load(&model, "", &error), "empty");
    assert_int_equal(phel_model_load(&model, "pendulm", &error), PHEL_IO);
    assert_non_null(strstr(error.message, "pendulum and grid"));
    assert_int_equal(phel_model_load(&model, "/", NULL), PHEL_IO);
    assert_null(model);
}

TEST(bad_settings_are_refused) {
    phel_model *model = NULL;
    assert_refused(CREATE(.gravity = {0, NAN, 0}), "gravity|finite");
    assert_refused(CREATE(.start = 2, .end = 1), "end|before the start");
    assert_refused(CREATE(.step = -1), "step|positive");
    assert_refused(CREATE(.end = 1, .step = 1e-11), "step|limit");
    assert_refused(CREATE(.start = 1e20, .step = 1), "step|round-off");
    assert_refused(CREATE(.name = "\x1b[2J"), "name|'?[2J'");
    assert_null(model);
}

TEST(bad_nodes_change_nothing) {
    phel_model *model = loaded("pendulum");
    assert_refused(ADD_NODE(.mass = -1), "node 2: mass: must be positive");
    assert_refused(ADD_NODE(.position = {INFINITY}), "position|finite");
    assert_refused(ADD_NODE(.velocity = {1e200}), "velocity|limit");
    assert_refused(ADD_NODE(.drag = -1), "drag|negative");
    assert_refused(ADD_NODE(.velocity = {0, 0, 1}, .fixed = true), "velocity|fixed");
    assert_refused(ADD_NODE(.name = "bob"), "'bob' is repeated");
    assert_refused(ADD_NODE(.name = ""), "empty");
    assert_refused(ADD_NODE(.name = "caf\xe9"), "UTF-8");
    assert_refused(phel_model_add_node(model, &(phel_node){.mass = 1}, &error), "size");
    assert_refused(phel_model_add_node(NULL, PHEL_NODE(.mass = 1), &error), "NULL");
    assert_still_the_pendulum(model);
}

TEST(bad_springs_change_nothing) {
    phel_model *model = loaded("pendulum");
    const size_t nodes[] = {1};
    const double weights[] = {1};
    assert_refused(ADD_SPRING(.to = 1), "spring 1: stiffness: must be positive");
    assert_refused(ADD_SPRING(.to = 2, .stiffness = 1), "no node 2");
    assert_refused(ADD_SPRING(.stiffness = 1), "'pivot' appears twice");
    assert_refused(ADD_SPRING(.to = 1, .stiffness = 1, .length = -1), "length|positive");
    assert_refused(ADD_SPRING(.to = 1, .stiffness = 1, .length = 1e9), "length|times");
    assert_refused(ADD_SPRING(.to = 1, .stiffness = 1, .damping = -1), "damping|negative");
    assert_refused(ADD_SPRING(.to = 1, .stiffness = 1, .law = (phel_law)7), "law");
    assert_refused(ADD_SPRING(.terms = 1, .nodes = nodes, .stiffness = 1), "weights|NULL");
    assert_refused(ADD_SPRING(.to = 1, .weights = weights, .stiffness = 1), "terms");
    assert_refused(
        ADD_SPRING(.terms = 1, .nodes = nodes, .weights = weights, .stiffness = 1, .mass = 1),
        "mass|two ends");
    assert_refused(phel_model_set_stiffness(model, NAN, &error), "stiffness|finite");
    assert_still_the_pendulum(model);
}

static double no_energy(const double *q, void *data) {
    (void)q, (void)data;
    return 0;
}

static void no_slope(const double *q, double *values, void *data) {
    (void)q, (void)values, (void)data;
}

TEST(bad_ports_and_extensions_change_nothing) {
    phel_model *model = loaded("pendulum");
    const double table[] = {0, 0, 1, 1, 1, 2};
    assert_refused(ADD_LOAD(.node = 0), "load 0: node: 'pivot' is fixed");
    assert_refused(ADD_LOAD(.node = 2), "no node 2");
    assert_refused(ADD_LOAD(.node = 1, .frequency = 2), "PHEL_SINE");
    assert_refused(ADD_LOAD(.node = 1, .rows = 2, .table = table), "PHEL_TABLE");
    assert_refused(ADD_LOAD(.node = 1, .signal = PHEL_TABLE), "at least one row");
    assert_refused(ADD_LOAD(.node = 1, .signal = PHEL_TABLE, .rows = 3, .table = table), "rise");
    const size_t places[] = {5, 6};
    const phel_pattern outside = {2, places, places};
    const phel_pattern inside = {1, places, places};
    assert_refused(phel_model_add_mass(model, &outside, table, &error), "entry 1|(6, 6)");
    assert_refused(phel_model_add_mass(model, &inside, (double[]){NAN}, &error), "entry 0|finite");
    assert_refused(phel_model_set_force(model, PHEL_FORCE(.data = model), &error), "NULL");
    phel_potential potential = {.size = sizeof potential, .energy = no_energy};
    assert_refused(phel_model_set_potential(model, &potential, &error), "gradient");
    potential.gradient = potential.hessian = no_slope;
    assert_refused(phel_model_set_potential(model, &potential, &error), "pattern");
    assert_refused(phel_model_get_load(model, 0, PHEL_LOAD(.node = 0), &error), "no load 0");
    assert_still_the_pendulum(model);
}

TEST(every_free_coordinate_needs_mass) {
    phel_model *model = NULL;
    assert_ok(phel_model_create(&model, NULL, &error));
    assert_refused(model_check(model, &error), "no nodes");
    assert_ok(ADD_NODE(.fixed = true));
    assert_refused(model_check(model, &error), "every node is fixed");
    assert_ok(ADD_NODE(.position = {1}));
    assert_ok(ADD_NODE(.position = {2}));
    assert_ok(ADD_SPRING(.to = 1, .stiffness = 1, .mass = 1));
    const size_t places[] = {6, 7, 8};
    const double ones[] = {1, 1};
    assert_ok(phel_model_add_mass(model, &(phel_pattern){2, places, places}, ones, &error));
    assert_refused(model_check(model, &error), "'2' has no mass");
    assert_ok(phel_model_add_mass(model, &(phel_pattern){1, places + 2, places + 2}, ones, &error));
    assert_ok(model_check(model, &error));
    phel_model_free(model);
}

TEST(spans_keep_their_digits_far_from_the_origin) {
    phel_model *model = NULL;
    assert_ok(CREATE(.name = "far"));
    assert_ok(ADD_NODE(.position = {5e15, 0, 0}));
    assert_ok(ADD_NODE(.position = {5e15, 0, 0}));
    assert_ok(ADD_NODE(.position = {5e15 + 10, 0, 0}));
    const size_t nodes[] = {0, 1, 2};
    assert_ok(ADD_SPRING(.terms = 3, .nodes = nodes, .weights = (double[]){0.1, 0.2, -0.3},
                         .stiffness = 1));
    assert_ok(ADD_SPRING(.terms = 1, .nodes = nodes, .weights = (double[]){2}, .stiffness = 1));
    assert_true(spring_of(model, 0).length == 3 && !model_spring_is_tied_to_origin(model, 0));
    assert_true(spring_of(model, 1).length == 1e16 && model_spring_is_tied_to_origin(model, 1));
    assert_refused(ADD_SPRING(.to = 1, .stiffness = 1, .length = 1), "zero length");
    assert_refused(ADD_SPRING(.to = 1, .stiffness = 1, .tension_only = true), "zero length");
    assert_ok(ADD_SPRING(.to = 1, .stiffness = 1, .length = 1, .tension_only = true));
    phel_model_free(model);
}

static void some_law(double strain, double w[3], void *data) {
    (void)data;
    w[0] = strain;
}

/* What a getter returns points into the model, which moves as it grows. */
TEST(a_part_that_was_read_can_be_added_again) {
    phel_model *model = loaded("pendulum");
    int data = 0;
    assert_ok(ADD_SPRING(.to = 1, .stiffness = 2, .law_function = some_law, .law_data = &data));
    for (size_t i = 1; i < 100; i++) {
        const phel_spring spring = spring_of(model, i);
        assert_ok(phel_model_add_spring(model, &spring, &error));
    }
    assert_ok(phel_model_set_stiffness(model, 7, &error));
    const phel_spring last = spring_of(model, 100);
    assert_true(last.to == 1 && last.length == 1.1 && last.stiffness == 7);
    assert_true(last.law_function == some_law && last.law_data == &data);
    assert_int_equal(model->law_count, 1);
    phel_model_free(model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_pendulum_is_the_papers),
        cmocka_unit_test(a_grid_joins_its_neighbours),
        cmocka_unit_test(bad_sources_are_refused),
        cmocka_unit_test(bad_settings_are_refused),
        cmocka_unit_test(bad_nodes_change_nothing),
        cmocka_unit_test(bad_springs_change_nothing),
        cmocka_unit_test(bad_ports_and_extensions_change_nothing),
        cmocka_unit_test(every_free_coordinate_needs_mass),
        cmocka_unit_test(spans_keep_their_digits_far_from_the_origin),
        cmocka_unit_test(a_part_that_was_read_can_be_added_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
