/* Brings the paper's pendulum to rest by passive output feedback, u = -gain y.
 *
 * The controller is outside the simulation: it reads the port's output after each step and sets the
 * input for the next. It keeps its own account, the sum of h u . y, which matches the change in
 * the pendulum's energy to round-off. */
#include <phel/phel.h>
#include <stdio.h>

enum { BOB = 1, PORT = 0, STEPS_A_SECOND = 1000, SECONDS = 10 };
static const double GAIN = 2; /* N s/m */

static bool control_one_step(phel_simulation *run, double *work, phel_error *error) {
    double y[3];
    if (phel_read(run, PHEL_PORT_OUTPUTS, y, 3, error)) {
        return false;
    }
    const double u[3] = {-GAIN * y[0], -GAIN * y[1], -GAIN * y[2]};
    if (phel_set_input(run, PORT, u, error) || phel_step(run, error) ||
        phel_read(run, PHEL_PORT_OUTPUTS, y, 3, error)) {
        return false;
    }
    *work += (u[0] * y[0] + u[1] * y[1] + u[2] * y[2]) / STEPS_A_SECOND;
    return true;
}

static bool control(phel_simulation *run, phel_error *error) {
    phel_invariants start = {.size = sizeof start};
    phel_invariants now = start;
    double work = 0;
    bool good = phel_read_invariants(run, &start, error) == PHEL_OK;
    printf("%5s %15s %15s %12s\n", "t / s", "H / J", "work / J", "mismatch / J");
    for (int n = 1; n <= SECONDS * STEPS_A_SECOND && good; n++) {
        good = control_one_step(run, &work, error) && !phel_read_invariants(run, &now, error);
        if (good && n % STEPS_A_SECOND == 0) {
            printf("%5.0f %15.9f %15.9f %12.1e\n", phel_time(run), now.energy, work,
                   now.energy - start.energy - work);
        }
    }
    return good;
}

int main(void) {
    phel_model *model = NULL;
    phel_simulation *run = NULL;
    phel_error error;
    const bool failed =
        phel_model_load(&model, "pendulum", &error) ||
        phel_model_add_load(model, PHEL_LOAD(.node = BOB, .signal = PHEL_INPUT), &error) ||
        phel_simulation_create(&run, model, PHEL_OPTIONS(.step = 1.0 / STEPS_A_SECOND), &error) ||
        !control(run, &error);
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
    }
    phel_simulation_free(run);
    phel_model_free(model);
    return failed;
}
