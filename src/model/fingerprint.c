/* Saved states hold the fingerprint, so it must never change for a given model. Each number is
 * hashed behind a tag, and a zero is left out: a new field takes a new tag, and then changes only
 * the models that use it. */
#include "model/model.h"
#include "support/hash.h"

#include <string.h>

typedef enum tag {
    START = 1,
    GRAVITY = 2, /* to 4 */
    CONSISTENT_MASS = 5,
    POTENTIAL = 6,
    FORCE_CALLBACK = 7,
    NODE = 100,
    POSITION = 101, /* to 103 */
    VELOCITY = 104, /* to 106 */
    NODE_MASS = 107,
    DRAG = 108,
    FIXED = 109,
    SPRING = 200,
    STIFFNESS = 201,
    LENGTH = 202,
    SPRING_MASS = 203,
    DAMPING = 204,
    LAW = 205,
    TENSION_ONLY = 206,
    TERM_NODE = 207,
    TERM_WEIGHT = 208,
    LOAD = 300,
    FORCE = 301, /* to 303 */
    SIGNAL = 304,
    FREQUENCY = 305,
    PHASE = 306,
    TABLE_ROW = 307,
    TABLE_PAIR = 308, /* to 309 */
    MASS_ROW = 400,
    MASS_COLUMN = 401,
    MASS_VALUE = 402,
} tag;

static void add_numbers(uint64_t *hash, tag first, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (values[i] != 0) {
            uint64_t bits = 0;
            memcpy(&bits, &values[i], sizeof bits);
            *hash = hash_word(hash_word(*hash, first + i), bits);
        }
    }
}

static void add(uint64_t *hash, tag field, double value) {
    add_numbers(hash, field, &value, 1);
}

/* Never left out, so it also marks where a part begins. */
static void add_index(uint64_t *hash, tag field, size_t index) {
    *hash = hash_word(hash_word(*hash, field), index);
}

static void add_node(uint64_t *hash, const model_node *node) {
    add_numbers(hash, POSITION, node->position, 3);
    add_numbers(hash, VELOCITY, node->velocity, 3);
    add(hash, NODE_MASS, node->mass);
    add(hash, DRAG, node->drag);
    add(hash, FIXED, node->fixed);
}

static void add_spring(uint64_t *hash, const phel_model *model, const model_spring *spring) {
    add(hash, STIFFNESS, spring->stiffness);
    add(hash, LENGTH, spring->length);
    add(hash, SPRING_MASS, spring->mass);
    add(hash, DAMPING, spring->damping);
    add(hash, LAW, spring->law >= MODEL_USER_LAW ? -1.0 : spring->law);
    add(hash, TENSION_ONLY, spring->tension_only);
    for (size_t j = spring->first_term; j < spring->first_term + spring->terms; j++) {
        add_index(hash, TERM_NODE, model->term_nodes[j]);
        add(hash, TERM_WEIGHT, model->term_weights[j]);
    }
}

static void add_load(uint64_t *hash, const phel_load *load) {
    add_numbers(hash, FORCE, load->force, 3);
    add(hash, SIGNAL, load->signal);
    add(hash, FREQUENCY, load->frequency);
    add(hash, PHASE, load->phase);
    for (size_t i = 0; i < load->rows; i++) {
        add_index(hash, TABLE_ROW, i);
        add_numbers(hash, TABLE_PAIR, load->table + 2 * i, 2);
    }
}

uint64_t model_fingerprint(const phel_model *model) {
    uint64_t hash = 0;
    add(&hash, START, model->settings.start);
    add_numbers(&hash, GRAVITY, model->settings.gravity, 3);
    add(&hash, CONSISTENT_MASS, model->settings.consistent_mass);
    add(&hash, POTENTIAL, model->potential.energy != NULL);
    add(&hash, FORCE_CALLBACK, model->force.force != NULL);
    for (size_t i = 0; i < model->node_count; i++) {
        add_index(&hash, NODE, i);
        add_node(&hash, &model->nodes[i]);
    }
    for (size_t i = 0; i < model->spring_count; i++) {
        add_index(&hash, SPRING, i);
        add_spring(&hash, model, &model->springs[i]);
    }
    for (size_t i = 0; i < model->load_count; i++) {
        add_index(&hash, LOAD, model->loads[i].node);
        add_load(&hash, &model->loads[i]);
    }
    for (size_t i = 0; i < model->mass_entry_count; i++) {
        add_index(&hash, MASS_ROW, model->mass_entries[i].row);
        add_index(&hash, MASS_COLUMN, model->mass_entries[i].column);
        add(&hash, MASS_VALUE, model->mass_entries[i].value);
    }
    return hash;
}
