/* format-1/ was written by phel 0.1.0, and every later version must open it. Never change those
 * files: a new format gets a new folder. state.json is the model under dg4 at t = 1.02. */
#include <phel/phel.h>

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <unistd.h>

#include <cmocka.h>

enum { COORDINATES = 9 };

static phel_error error;

static void require(phel_status status) {
    if (status != PHEL_OK) {
        fail_msg("%s", error.message);
    }
}

static void finish(phel_simulation *simulation, double velocities[COORDINATES], double *supplied) {
    phel_invariants invariants = {.size = sizeof invariants};
    require(phel_advance(simulation, 1.04, &error));
    require(phel_read(simulation, PHEL_VELOCITIES, velocities, COORDINATES, &error));
    require(phel_read_invariants(simulation, &invariants, &error));
    assert_true(fabs(invariants.imbalance) < 1e-6);
    *supplied = invariants.supplied;
    phel_simulation_free(simulation);
}

/* phel_restore compares fingerprints, so this also shows that the model file means what it did. */
static void the_saved_state_goes_on_as_an_unbroken_run(void **state) {
    phel_model *model = NULL;
    phel_simulation *unbroken = NULL;
    phel_simulation *restored = NULL;
    require(phel_model_load(&model, "model.yaml", &error));
    require(phel_simulation_create(&unbroken, model, PHEL_OPTIONS(.scheme = "dg4"), &error));
    require(phel_simulation_create(&restored, model,
                                   PHEL_OPTIONS(.scheme = *state, .tolerance = 1e-11), &error));
    phel_model_free(model);
    require(phel_restore(restored, "state.json", &error));
    assert_true(fabs(phel_time(restored) - 1.02) < 1e-15);

    double velocities[2][COORDINATES];
    double supplied[2];
    finish(unbroken, velocities[0], &supplied[0]);
    finish(restored, velocities[1], &supplied[1]);
    assert_true(fabs(supplied[1] - supplied[0]) < 1e-6);
    for (size_t i = 0; i < COORDINATES; i++) {
        assert_true(fabs(velocities[1][i] - velocities[0][i]) < 1e-6);
    }
}

int main(void) {
    const char *source = getenv("PHEL_SOURCE_DIR");
    if (!source || chdir(source) != 0 || chdir("tests/compat/format-1") != 0) {
        return EXIT_FAILURE;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(the_saved_state_goes_on_as_an_unbroken_run, "dg4"),
        cmocka_unit_test_prestate(the_saved_state_goes_on_as_an_unbroken_run, "dopri5"),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
