/* The paper's spring pendulum, built and run from C. */
#include <phel/phel.h>
#include <stdio.h>

int main(void) {
    const phel_node *pivot = PHEL_NODE(.fixed = true);
    const phel_node *bob = PHEL_NODE(.position = {1.1, 0, 0}, .velocity = {0, 1, 1}, .mass = 1);
    const phel_spring *spring = PHEL_SPRING(.from = 0, .to = 1, .stiffness = 1e4, .length = 1);
    phel_model *model = NULL;
    phel_simulation *run = NULL;
    phel_invariants now = {.size = sizeof now};
    phel_error error;
    const bool failed =
        phel_model_create(&model, PHEL_SETTINGS(.gravity = {0, 0, -9.81}), &error) ||
        phel_model_add_node(model, pivot, &error) || phel_model_add_node(model, bob, &error) ||
        phel_model_add_spring(model, spring, &error) ||
        phel_simulation_create(&run, model, PHEL_OPTIONS(.scheme = "dg", .step = 0.01), &error) ||
        phel_advance(run, 4, &error) || phel_read_invariants(run, &now, &error);
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
    } else {
        printf("H = %.10f J after 4 s, a change of %.1e J\n", now.energy, now.imbalance);
    }
    phel_simulation_free(run);
    phel_model_free(model);
    return failed;
}
