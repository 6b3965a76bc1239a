/* Prints the height of a stiff pair of masses after a second of free fall. */
#include <phel/phel.h>
#include <stdio.h>

int main(void) {
    phel_model *model = NULL;
    phel_simulation *simulation = NULL;
    phel_error error;
    double q[6];
    int failed =
        phel_model_create(&model, PHEL_SETTINGS(.gravity = {0, 0, -10}, .step = 0.1), &error) ||
        phel_model_add_node(model, PHEL_NODE(.mass = 1), &error) ||
        phel_model_add_node(model, PHEL_NODE(.position = {1, 0, 0}, .mass = 2), &error) ||
        phel_model_add_spring(model, PHEL_SPRING(.from = 0, .to = 1, .stiffness = 1e4), &error) ||
        phel_simulation_create(&simulation, model, NULL, &error) ||
        phel_advance(simulation, 1, &error) || phel_read(simulation, PHEL_POSITIONS, q, 6, &error);
    if (failed)
        fprintf(stderr, "%s\n", error.message);
    else
        printf("%.9f\n", q[5]);
    phel_simulation_free(simulation);
    phel_model_free(model);
    return failed;
}
