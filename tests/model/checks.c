#include "checks.h"

#include "model/model.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

phel_error error;

void check_status(phel_status status, phel_status expected, const char *words, const char *file,
                  int line) {
    bool good = status == expected;
    for (const char *rest = words; good && *rest;) {
        char word[256] = "";
        const size_t length = strcspn(rest, "|");
        memcpy(word, rest, length);
        good = strstr(error.message, word) != NULL;
        rest += length + (rest[length] == '|');
    }
    if (!good) {
        print_error("expected status %d with \"%s\", got %d with \"%s\"\n", (int)expected, words,
                    (int)status, status == PHEL_OK ? "" : error.message);
        _fail(file, line);
    }
}

void check_near(double value, double expected, double bound, const char *file, int line) {
    if (!(fabs(value - expected) <= bound)) {
        print_error("%.17g is not within %g of %.17g\n", value, bound, expected);
        _fail(file, line);
    }
}

phel_model *loaded(const char *source) {
    phel_model *model = NULL;
    assert_ok(phel_model_load(&model, source, &error));
    return model;
}

phel_model *parsed(const char *text) {
    phel_model *model = NULL;
    assert_ok(phel_model_parse(&model, text, strlen(text), "m.yaml", &error));
    return model;
}

phel_model *experiment(const char *name) {
    char path[4096];
    (void)snprintf(path, sizeof path, "%s/experiments/%s.yaml", getenv("PHEL_SOURCE_DIR"), name);
    return loaded(path);
}

phel_node node_of(const phel_model *model, size_t index) {
    phel_node node = {.size = sizeof node};
    assert_ok(phel_model_get_node(model, index, &node, &error));
    return node;
}

phel_spring spring_of(const phel_model *model, size_t index) {
    phel_spring spring = {.size = sizeof spring};
    assert_ok(phel_model_get_spring(model, index, &spring, &error));
    return spring;
}

phel_settings settings_of(const phel_model *model) {
    phel_settings settings = {.size = sizeof settings};
    assert_ok(phel_model_get_settings(model, &settings, &error));
    return settings;
}

phel_status try_parse(const char *text) {
    phel_model *model = NULL;
    const phel_status status = phel_model_parse(&model, text, strlen(text), "m.yaml", &error);
    assert_true((status == PHEL_OK) == (model != NULL));
    phel_model_free(model);
    return status;
}

uint64_t take_fingerprint(phel_model *model) {
    const uint64_t fingerprint = model_fingerprint(model);
    phel_model_free(model);
    return fingerprint;
}
