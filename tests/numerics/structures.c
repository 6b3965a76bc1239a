#include "structures.h"

#include "runs.h"

double random_between(uint64_t *seed, double low, double high) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * (double)(*seed >> 40) / (1 << 24);
}

void rotate(double x[3]) {
    const double a = x[0];
    const double b = x[1];
    const double c = x[2];
    x[0] = (2 * a + 3 * b + 6 * c) / 7;
    x[1] = (3 * a - 6 * b + 2 * c) / 7;
    x[2] = (6 * a + 2 * b - 3 * c) / 7;
}

void stiffening_law(double e, double w[3], void *data) {
    (void)data;
    w[0] = (double)((expm1l(3.0L * e) - 3.0L * e) / 36);
    w[1] = expm1(3 * e) / 12;
    w[2] = exp(3 * e) / 4;
}

/* V = 2 cos(x of node 1) (y of node 2)^2 */
static double potential(const double *q, void *data) {
    (void)data;
    return 2 * cos(q[3]) * q[7] * q[7];
}

static void gradient(const double *q, double *out, void *data) {
    (void)data;
    out[3] = -2 * sin(q[3]) * q[7] * q[7];
    out[7] = 4 * cos(q[3]) * q[7];
}

static void hessian(const double *q, double *out, void *data) {
    (void)data;
    out[0] = -2 * cos(q[3]) * q[7] * q[7];
    out[1] = out[2] = -4 * sin(q[3]) * q[7];
    out[3] = 4 * cos(q[3]);
}

/* On z of node 1: cos(2 t) (x of node 2) - (its own speed in z)^3 */
static void force(double t, const double *q, const double *v, double *out, void *data) {
    (void)data;
    out[5] = cos(2 * t) * q[6] - v[5] * v[5] * v[5];
}

static void force_jacobian(double t, const double *q, const double *v, double *by_q, double *by_v,
                           void *data) {
    (void)q;
    (void)data;
    by_q[0] = cos(2 * t);
    by_v[1] = -3 * v[5] * v[5];
}

static void add_callbacks(phel_model *model) {
    const phel_pattern second = {4, (const size_t[]){3, 3, 7, 7}, (const size_t[]){3, 7, 3, 7}};
    const phel_pattern first = {2, (const size_t[]){5, 5}, (const size_t[]){6, 5}};
    OK(phel_model_set_potential(model,
                                PHEL_POTENTIAL(.energy = potential, .gradient = gradient,
                                               .hessian = hessian, .pattern = second),
                                &error));
    OK(phel_model_set_force(
        model, PHEL_FORCE(.force = force, .jacobian = force_jacobian, .pattern = first), &error));
}

static void to_frame(const recipe *r, double x[3], double unit, double offset) {
    if (r->rotated) {
        rotate(x);
    }
    for (size_t k = 0; k < 3; k++) {
        x[k] = (x[k] + offset) * unit;
    }
}

static size_t number_of(const recipe *r, size_t node) {
    return r->reversed ? r->nodes - 1 - node : node;
}

/* Along a helix, so that neighbours stay apart. Coordinates have 24 bits, so an offset is exact. */
static phel_node make_node(const recipe *r, size_t i) {
    uint64_t seed = r->seed * 1000003 + 7919 * i;
    const double helix[3] = {cos(1.9 * (double)i), sin(1.9 * (double)i), 0.35 * (double)i};
    phel_node node = {.size = sizeof node, .fixed = i == 0 && r->features & WITH_SUPPORT};
    for (size_t k = 0; k < 3; k++) {
        node.position[k] =
            round(ldexp(helix[k] + random_between(&seed, -0.2, 0.2), 24)) / (1 << 24);
        node.velocity[k] = node.fixed ? 0 : random_between(&seed, -1, 1);
    }
    node.mass = random_between(&seed, 0.5, 2) * r->mass_unit;
    node.drag = r->features & WITH_LOADS_AND_DRAG && i % 2 ? 0.3 * r->mass_unit : 0;
    return node;
}

/* Spring 3 i + gap - 1 joins node i to node i + gap. */
static void add_spring(phel_model *model, const recipe *r, size_t index) {
    const size_t from = index / 3;
    const size_t to = from + index % 3 + 1;
    if (to >= r->nodes) {
        return;
    }
    uint64_t seed = r->seed * 998244353 + 104729 * index;
    const bool weighted = r->features & WITH_WEIGHTS && index % 6 == 1;
    const size_t nodes[] = {number_of(r, from), number_of(r, to), number_of(r, from + 1)};
    const double weights[] = {-1, weighted ? 0.75 : 1, weighted ? 0.25 : 0};
    const phel_node ends[] = {make_node(r, from), make_node(r, to), make_node(r, from + 1)};
    double length = 0;
    for (size_t k = 0; k < 3; k++) {
        length = hypot(length, weights[0] * ends[0].position[k] + weights[1] * ends[1].position[k] +
                                   weights[2] * ends[2].position[k]);
    }
    const double prestrain = random_between(&seed, -1, 1) / sqrt(r->stiffness);
    const phel_spring spring = {
        .size = sizeof spring,
        .terms = weighted ? 3 : 2,
        .nodes = nodes,
        .weights = weights,
        .stiffness = r->stiffness * random_between(&seed, 0.5, 2) * r->mass_unit * r->length_unit,
        .length = length * (1 + prestrain) * r->length_unit,
        .mass = r->features & WITH_CONSISTENT_MASS && !weighted ? 0.8 * r->mass_unit : 0,
        .damping = r->features & WITH_DASHPOTS && index % 2 == 0 ? 0.7 * r->mass_unit : 0,
        .law = (phel_law)((index + index / 3) % 3),
        .tension_only = r->features & WITH_ROPES && index % 5 < 3,
        .law_function = r->features & WITH_USER_LAW && index % 4 == 0 ? stiffening_law : NULL};
    for (size_t parallel = 0; parallel < (index == 3 ? 2 : 1); parallel++) {
        OK(phel_model_add_spring(model, &spring, &error));
    }
}

phel_model *make_structure(recipe r) {
    r.nodes = r.nodes ? r.nodes : 6;
    r.stiffness = r.stiffness > 0 ? r.stiffness : 100;
    r.length_unit = r.length_unit > 0 ? r.length_unit : 1;
    r.mass_unit = r.mass_unit > 0 ? r.mass_unit : 1;
    phel_settings settings = {.size = sizeof settings,
                              .gravity = {0, 0, r.features & WITH_SUPPORT ? -3 : 0},
                              .consistent_mass = r.features & WITH_CONSISTENT_MASS};
    to_frame(&r, settings.gravity, r.length_unit, 0);
    phel_model *model = NULL;
    OK(phel_model_create(&model, &settings, &error));
    for (size_t i = 0; i < r.nodes; i++) {
        phel_node node = make_node(&r, number_of(&r, i));
        to_frame(&r, node.position, r.length_unit, r.offset);
        to_frame(&r, node.velocity, r.length_unit, 0);
        OK(phel_model_add_node(model, &node, &error));
    }
    for (size_t s = 0; s < 3 * r.nodes; s++) {
        add_spring(model, &r, r.reversed ? 3 * r.nodes - 1 - s : s);
    }
    if (r.features & WITH_LOADS_AND_DRAG) {
        phel_load load = {.size = sizeof load,
                          .node = number_of(&r, 1),
                          .force = {3, -2, 1},
                          .signal = PHEL_SINE,
                          .frequency = 0.9,
                          .phase = 0.4};
        to_frame(&r, load.force, r.mass_unit * r.length_unit, 0);
        OK(phel_model_add_load(model, &load, &error));
    }
    if (r.features & WITH_CALLBACKS) {
        add_callbacks(model);
    }
    return model;
}
