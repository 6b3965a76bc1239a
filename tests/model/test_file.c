/* What model files mean, however they are spelt. */
#include "checks.h"

#include <iconv.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char every_key[] =
    "format: 1\n"
    "name: all\n"
    "gravity: [0.5, 0.25, -9]\n"
    "time: {start: 1, end: 4, step: 0.01}\n"
    "mass_matrix: consistent\n"
    "nodes:\n"
    "  - {name: a, position: [0, 0, 0], fixed: true}\n"
    "  - {name: b, position: [3, 4, 0], velocity: [0, 1, 2], mass: 6, drag: 7}\n"
    "  - {name: c, position: [0, 0, 8], mass: 9}\n"
    "springs:\n"
    "  - {nodes: [a, b], stiffness: 10, length: 11, mass: 12, damping: 13, law: svk, tension_only: "
    "true}\n"
    "  - {nodes: [a, b, c], weights: [-2, 2, 0], stiffness: 14, law: hooke}\n"
    "loads:\n"
    "  - {node: b, force: [15, 0, 0]}\n"
    "  - {node: c, force: [0, 16, 0], sine: {frequency: 17, phase: 18}}\n"
    "  - {node: b, force: [0, 0, 19], table: [[0, 20], [21, 22]]}\n";

TEST(every_key_means_its_field_in_c) {
    phel_model *model = NULL;
    const size_t nodes[] = {0, 1, 2};
    const double weights[] = {-2, 2, 0};
    const double table[] = {0, 20, 21, 22};
    const phel_node node_list[] = {
        *PHEL_NODE(.fixed = true),
        *PHEL_NODE(.position = {3, 4, 0}, .velocity = {0, 1, 2}, .mass = 6, .drag = 7),
        *PHEL_NODE(.position = {0, 0, 8}, .mass = 9)};
    const phel_spring springs[] = {*PHEL_SPRING(.to = 1, .stiffness = 10, .length = 11, .mass = 12,
                                                .damping = 13, .law = PHEL_SVK,
                                                .tension_only = true),
                                   *PHEL_SPRING(.terms = 3, .nodes = nodes, .weights = weights,
                                                .stiffness = 14, .length = 10, .law = PHEL_HOOKE)};
    const phel_load loads[] = {*PHEL_LOAD(.node = 1, .force = {15, 0, 0}),
                               *PHEL_LOAD(.node = 2, .force = {0, 16, 0}, .signal = PHEL_SINE,
                                          .frequency = 17, .phase = 18),
                               *PHEL_LOAD(.node = 1, .force = {0, 0, 19}, .signal = PHEL_TABLE,
                                          .rows = 2, .table = table)};
    assert_ok(phel_model_create(
        &model, PHEL_SETTINGS(.gravity = {0.5, 0.25, -9}, .start = 1, .consistent_mass = true),
        &error));
    for (size_t i = 0; i < COUNT(node_list); i++) {
        assert_ok(phel_model_add_node(model, &node_list[i], &error));
    }
    for (size_t i = 0; i < COUNT(springs); i++) {
        assert_ok(phel_model_add_spring(model, &springs[i], &error));
    }
    for (size_t i = 0; i < COUNT(loads); i++) {
        assert_ok(phel_model_add_load(model, &loads[i], &error));
    }
    phel_model *read = parsed(every_key);
    const phel_settings settings = settings_of(read);
    assert_string_equal(settings.name, "all");
    assert_true(settings.end == 4 && settings.step == 0.01);
    assert_string_equal(node_of(read, 2).name, "c");
    assert_int_equal(take_fingerprint(read), take_fingerprint(model));
}

static uint64_t fingerprint_with(const char *old, const char *new) {
    char text[2 * sizeof every_key];
    const char *at = strstr(every_key, old);
    assert_non_null(at);
    (void)snprintf(text, sizeof text, "%.*s%s%s", (int)(at - every_key), every_key, new,
                   at + strlen(old));
    return take_fingerprint(parsed(text));
}

TEST(the_fingerprint_covers_just_what_decides_the_motion) {
    static const char *const deciding[][2] = {{"0.5, 0.25", "0.25, 0.5"},
                                              {"start: 1", "start: 2"},
                                              {"consistent", "lumped"},
                                              {"fixed: true", "fixed: no"},
                                              {"3, 4, 0", "4, 3, 0"},
                                              {"0, 1, 2", "1, 0, 2"},
                                              {"mass: 6, drag: 7", "mass: 7, drag: 6"},
                                              {"drag: 7", "drag: 7.000000000000001"},
                                              {"[a, b]", "[a, c]"},
                                              {"ness: 10", "ness: 1"},
                                              {"th: 11", "th: 1"},
                                              {"mass: 12", "mass: 1"},
                                              {"ing: 13", "ing: 1"},
                                              {"svk", "hooke"},
                                              {"only: true", "only: no"},
                                              {"-2, 2", "2, -2"},
                                              {"node: c", "node: b"},
                                              {"15, 0", "0, 15"},
                                              {"17", "1"},
                                              {"18", "1"},
                                              {"[0, 20]", "[20, 0]"},
                                              {"22", "1"}};
    static const char *const idle[][2] = {{"all", "other"},
                                          {"end: 4", "end: 5"},
                                          {"0.01", "0.02"},
                                          {"[0, 0, 8]", "[-0.0, 0, 8], drag: 0"}};
    const uint64_t original = take_fingerprint(parsed(every_key));
    for (size_t i = 0; i < COUNT(deciding); i++) {
        assert_int_not_equal(fingerprint_with(deciding[i][0], deciding[i][1]), original);
    }
    for (size_t i = 0; i < COUNT(idle); i++) {
        assert_int_equal(fingerprint_with(idle[i][0], idle[i][1]), original);
    }
}

static const char *const pendulums[] = {
    /* Python's json.dumps, which writes U+1F600 as two escapes. */
    "{\"gravity\": [0.0, 0.0, -9.81], \"nodes\": [{\"name\": \"\\ud83d\\ude00\", \"position\": [0, "
    "0, 0], "
    "\"fixed\": true, \"mass\": null}, {\"name\": \"\\\\ud83d\\\\ude00\", \"position\": [1.1, 0, "
    "0], \"velocity\": [0, 1, 1], "
    "\"mass\": 1}], \"springs\": [{\"nodes\": [\"\xf0\x9f\x98\x80\", \"\\\\ud83d\\\\ude00\"], "
    "\"stiffness\": 10000.0, \"length\": 1}], \"loads\": []}",
    /* JSON without spaces, and with tabs. */
    "{\n\t\"gravity\":[0,0,-9.81],\"nodes\":[{\"position\":[0,0,0],\"fixed\":true},\n\t\t{"
    "\"position\":[1.1,0,0],"
    "\"velocity\":[0,1,1],\"mass\":1}],\"springs\":[{\"nodes\":[0,1],\"stiffness\":1e4,\"length\":"
    "1}]}",
    /* A byte-order mark, CRLF, capitals, block style, and numbers of all kinds. */
    "\xef\xbb\xbf---\r\nGRAVITY: ['0', \"+0\", \xe2\x88\x92"
    "981E-2]\r\nSprings:\r\n- Nodes:\r\n  - 7\r\n  - K\xc3\xb6rper\r\n"
    "  Stiffness: 1.0E+4\r\n  LENGTH: ' 1. '\r\n  Law: Neo_Hooke\r\n  Tension-Only: "
    "Off\r\nNodes:\r\n"
    "- {Name: '7', Position: [0, 0], Fixed: True}\r\n"
    "- {Name: K\xc3\xb6rper, Position: [.11e1, 0], Velocity: [0, +1, 01], Mass: !!float "
    "1}\r\nloads:\r\n...\r\n---\r\n",
    /* Own keys beat merged ones, earlier merged ones beat later, and all beat the defaults. */
    "x-soft: &soft {stiffness: 1, length: &one 1}\nx-stiff: &stiff {<<: *soft, stiffness: 10_000}\n"
    "defaults: {node: {mass: 1, velocity: [0, 1, 1]}, spring: {law: svk, length: 3}}\n"
    "gravity: [0, 0, -9.81]\nnodes:\n"
    "  - {name: no, position: [0, 0, 0], fixed: yes, mass: ~}\n"
    "  - {name: 1.0, position: !!python/tuple [1.1, 0, 0], mass: *one, x-note: [any, thing]}\n"
    "springs: [{nodes: [no, 1.0], <<: [*stiff, *soft], law: null}]\n",
};

static void assert_all_are_the_pendulum(void) {
    const uint64_t expected = take_fingerprint(loaded("pendulum"));
    for (size_t i = 0; i < COUNT(pendulums); i++) {
        assert_int_equal(take_fingerprint(parsed(pendulums[i])), expected);
    }
}

TEST(spellings_give_the_same_model) {
    assert_all_are_the_pendulum();
}

TEST(the_locale_changes_nothing) {
    assert_int_equal(setenv("LOCPATH", LOCALE_FOLDER, 1), 0);
    if (!setlocale(LC_ALL, "comma")) {
        skip();
    }
    assert_string_equal(localeconv()->decimal_point, ",");
    assert_all_are_the_pendulum();
    assert_refused(try_parse("nodes: [{position: [0, 0], mass: -1.50000000000000000000}]"), "-1.5");
    assert_non_null(setlocale(LC_ALL, "C"));
}

TEST(wide_encodings_give_the_same_model) {
    const char *encodings[] = {"UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
    for (size_t i = 0; i < COUNT(encodings) * COUNT(pendulums); i++) {
        char wide[4096];
        char *in = (char *)pendulums[i / COUNT(encodings)];
        char *out = wide;
        iconv_t converter = iconv_open(encodings[i % COUNT(encodings)], "UTF-8");
        assert_int_equal(iconv(converter, &in, &(size_t){strlen(in)}, &out, &(size_t){sizeof wide}),
                         0);
        iconv_close(converter);
        const size_t length = (size_t)(out - wide);
        phel_model *model = NULL;
        assert_refused(phel_model_parse(&model, wide, length - 1, "m", &error),
                       "m:|not valid UTF-16");
        assert_ok(phel_model_parse(&model, wide, length, NULL, &error));
        assert_int_equal(take_fingerprint(model), take_fingerprint(loaded("pendulum")));
    }
}

TEST(the_name_defaults_to_the_stem_and_time_to_none) {
    static const char text[] = "time: {start: -1}\nnodes: [{position: [0, 0], mass: 1}]";
    static const char *const names[][2] = {{"a.b/net.v2.yaml", "net.v2"},
                                           {"a.b/net", "net"},
                                           {".yaml", ".yaml"},
                                           {"caf\xe9.yaml", "caf?"},
                                           {"", "model"}};
    for (size_t i = 0; i < COUNT(names); i++) {
        phel_model *model = NULL;
        assert_ok(phel_model_parse(&model, text, strlen(text), names[i][0], &error));
        const phel_settings settings = settings_of(model);
        assert_string_equal(settings.name, names[i][1]);
        assert_true(settings.end <= settings.start && settings.step == 0);
        phel_model_free(model);
    }
}

TEST(a_long_chain_keeps_every_name) {
    enum { SPRINGS = 20000 };
    char *text = malloc(100 * SPRINGS);
    assert_non_null(text);
    char *end = text + sprintf(text, "nodes:\n");
    for (int i = 0; i <= SPRINGS; i++) {
        end += sprintf(end, "- {name: n%d, position: [%d, 0], mass: 1}\n", i, i);
    }
    end += sprintf(end, "springs:\n");
    for (int i = SPRINGS; i > 0; i--) {
        end += sprintf(end, "- {nodes: [n0, n%d], stiffness: %d}\n", i, i);
    }
    phel_model *model = parsed(text);
    free(text);
    for (size_t i = 0; i < SPRINGS; i++) {
        const phel_spring spring = spring_of(model, i);
        assert_true(spring.to == SPRINGS - i && spring.length == spring.stiffness);
    }
    phel_model_free(model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_key_means_its_field_in_c),
        cmocka_unit_test(the_fingerprint_covers_just_what_decides_the_motion),
        cmocka_unit_test(spellings_give_the_same_model),
        cmocka_unit_test(the_locale_changes_nothing),
        cmocka_unit_test(wide_encodings_give_the_same_model),
        cmocka_unit_test(the_name_defaults_to_the_stem_and_time_to_none),
        cmocka_unit_test(a_long_chain_keeps_every_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
