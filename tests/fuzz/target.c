#include "target.h"

#include "support/text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void promise(bool kept, const char *what, const phel_error *error) {
    if (!kept) {
        (void)fprintf(stderr, "broken promise: %s (last message: %s)\n", what, error->message);
        abort();
    }
}

bool succeeded(phel_status status, const phel_error *error) {
    promise(status == PHEL_OK || (error->message[0] && text_is_printable(error->message)),
            "a failure has a printable message", error);
    return status == PHEL_OK;
}

bool was_read(phel_status status, const phel_error *error) {
    const char *line = error->message + strlen(SOURCE_NAME ":");
    const bool placed =
        strstr(error->message, SOURCE_NAME ":") == error->message && *line >= '1' && *line <= '9';
    promise(status == PHEL_OK || (status == PHEL_INVALID && placed), "a refusal names its line",
            error);
    return succeeded(status, error);
}

static char path[] = "/tmp/phel-fuzz-XXXXXX";

static void remove_file(void) {
    (void)unlink(path);
}

const char *as_file(const uint8_t *data, size_t size) {
    static int descriptor = -1;
    if (descriptor < 0) {
        descriptor = mkstemp(path);
        (void)atexit(remove_file);
    }
    if (pwrite(descriptor, data, size, 0) != (ssize_t)size ||
        ftruncate(descriptor, (off_t)size) != 0) {
        perror(path);
        abort();
    }
    return path;
}

static int polls;

static bool has_run_long(void *data) {
    (void)data;
    return ++polls > 3;
}

phel_simulation *start(const phel_model *model, size_t choice) {
    static const char *const schemes[] = {"dg", "dg4", "dg6", "rk4", "midpoint", "ida", "dopri5"};
    const phel_options *options =
        PHEL_OPTIONS(.scheme = schemes[choice % 7], .step = 0.01, .tolerance = 1e-3,
                     .linear_solver = (phel_linear_solver)(choice % 3), .interrupt = has_run_long);
    phel_error error = {""};
    phel_simulation *simulation = NULL;
    polls = 0;
    return succeeded(phel_simulation_create(&simulation, model, options, &error), &error)
               ? simulation
               : NULL;
}

static void read_finite_numbers(phel_simulation *simulation) {
    phel_error error = {""};
    phel_invariants read = {.size = sizeof read};
    if (succeeded(phel_read_invariants(simulation, &read, &error), &error)) {
        promise(isfinite(read.energy) && isfinite(read.imbalance) &&
                    isfinite(read.kinematic_residual),
                "invariants are finite", &error);
    }
    for (int field = PHEL_POSITIONS; field <= PHEL_PORT_OUTPUTS; field++) {
        enum { ROOM = 96 };
        double values[ROOM] = {0};
        const bool got =
            succeeded(phel_read(simulation, (phel_field)field, values, ROOM, &error), &error);
        for (size_t i = 0; got && i < ROOM; i++) {
            promise(isfinite(values[i]), "fields are finite", &error);
        }
    }
}

void exercise(phel_simulation *simulation) {
    phel_error error = {""};
    read_finite_numbers(simulation);
    for (int i = 0; i < 2; i++) {
        const double before = phel_time(simulation);
        if (!succeeded(phel_step(simulation, &error), &error)) {
            break;
        }
        promise(phel_time(simulation) > before, "a step moves time on", &error);
    }
    read_finite_numbers(simulation);
}
