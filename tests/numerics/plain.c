#include "plain.h"

#include "model/model.h"

enum { SIZE = 24, SUPPLIED = 2 * SIZE, DISSIPATED, STATE };
typedef long double real;

long double plain_energy(const phel_spring *spring, long double length) {
    const real stretch =
        spring->tension_only ? fmaxl(1, length / spring->length) : length / spring->length;
    const real c = stretch * stretch;
    double w[3] = {0};
    if (spring->law_function) {
        spring->law_function((double)(c - 1), w, spring->law_data);
    }
    const real density = spring->law_function            ? w[0]
                         : spring->law == PHEL_NEO_HOOKE ? (c - logl(c) - 1) / 4
                         : spring->law == PHEL_SVK       ? (c - 1) * (c - 1) / 8
                                                         : (stretch - 1) * (stretch - 1) / 2;
    return (real)spring->stiffness * spring->length * density;
}

long double plain_tension(const phel_spring *spring, long double length, long double rate) {
    const real stretch = length / spring->length;
    double w[3] = {0};
    if (spring->tension_only && stretch < 1) {
        return 0;
    }
    if (spring->law_function) {
        spring->law_function((double)(stretch * stretch - 1), w, spring->law_data);
    }
    const real factor = spring->law_function            ? 2 * stretch * w[1]
                        : spring->law == PHEL_NEO_HOOKE ? (stretch - 1 / stretch) / 2
                        : spring->law == PHEL_SVK       ? stretch * (stretch * stretch - 1) / 2
                                                        : stretch - 1;
    return spring->stiffness * factor + spring->damping * rate;
}

typedef struct mechanism {
    const phel_model *model;
    size_t size;
    real mass[SIZE][SIZE], inverse[SIZE][SIZE]; /* the inverse is of the free part */
    plain_motion seen;
} mechanism;

static phel_spring spring_at(const phel_model *model, size_t index) {
    phel_spring spring = {.size = sizeof spring};
    OK(phel_model_get_spring(model, index, &spring, &error));
    return spring;
}

static void assemble_mass(mechanism *m) {
    const phel_model *model = m->model;
    for (size_t i = 0; i < m->size; i++) {
        m->mass[i][i] = model->nodes[i / 3].mass;
    }
    for (size_t s = 0; s < model->spring_count; s++) {
        const phel_spring spring = spring_at(model, s);
        const real shared = model->settings.consistent_mass ? spring.mass / 6.0L : 0;
        for (size_t k = 0; k < 6 && spring.mass > 0; k++) {
            const size_t own = 3 * spring.nodes[k / 3] + k % 3;
            m->mass[own][own] += spring.mass / 2.0L - shared;
            m->mass[own][3 * spring.nodes[1 - k / 3] + k % 3] += shared;
        }
    }
    for (size_t k = 0; k < model->mass_entry_count; k++) {
        m->mass[model->mass_entries[k].row][model->mass_entries[k].column] +=
            model->mass_entries[k].value;
    }
}

/* Gauss-Jordan, in place. */
static void invert_mass(mechanism *m) {
    real(*a)[SIZE] = m->inverse;
    for (size_t i = 0; i < m->size; i++) {
        for (size_t j = 0; j < m->size; j++) {
            a[i][j] =
                m->model->nodes[i / 3].fixed || m->model->nodes[j / 3].fixed ? 0 : m->mass[i][j];
        }
    }
    for (size_t k = 0; k < m->size; k++) {
        const real pivot = m->model->nodes[k / 3].fixed ? 0 : 1 / a[k][k];
        a[k][k] = 1;
        for (size_t j = 0; j < m->size; j++) {
            a[k][j] *= pivot;
        }
        for (size_t i = 0; i < m->size; i++) {
            const real factor = i == k ? 0 : a[i][k];
            a[i][k] -= factor;
            for (size_t j = 0; j < m->size; j++) {
                a[i][j] -= factor * a[k][j];
            }
        }
    }
}

static void add_springs(mechanism *m, const real *x, real *force, real *dissipation) {
    real energy = 0;
    for (size_t s = 0; s < m->model->spring_count; s++) {
        const phel_spring spring = spring_at(m->model, s);
        real d[3] = {0};
        real w[3] = {0};
        for (size_t k = 0; k < 3 * spring.terms; k++) {
            d[k % 3] += spring.weights[k / 3] * x[3 * spring.nodes[k / 3] + k % 3];
            w[k % 3] += spring.weights[k / 3] * x[SIZE + 3 * spring.nodes[k / 3] + k % 3];
        }
        const real length = sqrtl(d[0] * d[0] + d[1] * d[1] + d[2] * d[2]);
        const real rate = (d[0] * w[0] + d[1] * w[1] + d[2] * w[2]) / length;
        const real tension = plain_tension(&spring, length, rate);
        for (size_t k = 0; k < 3 * spring.terms; k++) {
            force[3 * spring.nodes[k / 3] + k % 3] -=
                spring.weights[k / 3] * tension * d[k % 3] / length;
        }
        *dissipation += (tension - plain_tension(&spring, length, 0)) * rate;
        energy += plain_energy(&spring, length);
        m->seen.tensions.at[s] = (double)tension;
    }
    m->seen.internal = (double)energy;
}

/* Loads are sines or constant. */
static void add_outside(const phel_model *model, real t, const real *x, real *force, real *power) {
    double q[SIZE];
    double v[SIZE];
    double ports[SIZE] = {0};
    double gradient[SIZE] = {0};
    for (size_t i = 0; i < SIZE; i++) {
        q[i] = (double)x[i];
        v[i] = (double)x[SIZE + i];
    }
    if (model->force.force) {
        model->force.force((double)t, q, v, ports, model->force.data);
    }
    if (model->potential.gradient) {
        model->potential.gradient(q, gradient, model->potential.data);
    }
    for (size_t k = 0; k < 3 * model->load_count; k++) {
        const phel_load *load = &model->loads[k / 3];
        const real signal =
            load->signal == PHEL_SINE ? sinl(2 * acosl(-1) * load->frequency * t + load->phase) : 1;
        ports[3 * load->node + k % 3] += (double)(load->force[k % 3] * signal);
    }
    for (size_t i = 0; i < SIZE; i++) {
        force[i] += (real)ports[i] - gradient[i];
        *power += ports[i] * x[SIZE + i];
    }
}

static void rates(mechanism *m, real t, const real *x, real *rate) {
    real force[SIZE] = {0};
    memset(rate, 0, STATE * sizeof *rate);
    add_springs(m, x, force, &rate[DISSIPATED]);
    add_outside(m->model, t, x, force, &rate[SUPPLIED]);
    for (size_t i = 0; i < m->size; i++) {
        const real v = rate[i] = x[SIZE + i];
        force[i] -= m->model->nodes[i / 3].drag * v;
        rate[DISSIPATED] += m->model->nodes[i / 3].drag * v * v;
        for (size_t j = 0; j < m->size; j++) {
            force[i] += m->mass[i][j] * m->model->settings.gravity[j % 3];
        }
        for (size_t j = 0; j < m->size; j++) {
            rate[SIZE + j] += m->inverse[j][i] * force[i];
        }
    }
}

static void advance(mechanism *m, real t, real h, real *x) {
    static const real a[4][4] = {
        {1.0L / 3}, {-1.0L / 3, 1}, {1, -1, 1}, {0.125L, 0.375L, 0.375L, 0.125L}};
    real k[4][STATE];
    real y[STATE];
    memcpy(y, x, sizeof y);
    for (size_t stage = 0; stage < 4; stage++) {
        rates(m, t + h * stage / 3, y, k[stage]);
        for (size_t i = 0; i < STATE; i++) {
            y[i] = x[i];
            for (size_t j = 0; j <= stage; j++) {
                y[i] += h * a[stage][j] * k[j][i];
            }
        }
    }
    memcpy(x, y, sizeof y);
}

plain_motion plain_solve(const phel_model *model, double end, size_t steps) {
    mechanism m = {.model = model, .size = 3 * model->node_count};
    AT_MOST((double)m.size, SIZE);
    assemble_mass(&m);
    invert_mass(&m);
    real x[STATE] = {0};
    for (size_t i = 0; i < m.size; i++) {
        x[i] = model->nodes[i / 3].position[i % 3];
        x[SIZE + i] = model->nodes[i / 3].velocity[i % 3];
    }
    for (size_t n = 0; n < steps; n++) {
        advance(&m, (real)end * n / steps, (real)end / steps, x);
    }
    real unused[STATE];
    rates(&m, end, x, unused);
    plain_motion *seen = &m.seen;
    for (size_t i = 0; i < m.size; i++) {
        real p = 0;
        for (size_t j = 0; j < m.size && !model->nodes[i / 3].fixed; j++) {
            p += m.mass[i][j] * x[SIZE + j];
        }
        const real *q = x + i / 3 * 3;
        seen->q.at[i] = (double)(x[i] - model->nodes[i / 3].position[i % 3]);
        seen->v.at[i] = (double)x[SIZE + i];
        seen->kinetic += (double)(p * x[SIZE + i] / 2);
        seen->linear_momentum[i % 3] += (double)p;
        seen->angular_momentum[(i + 1) % 3] += (double)(q[(i + 2) % 3] * p);
        seen->angular_momentum[(i + 2) % 3] -= (double)(q[(i + 1) % 3] * p);
    }
    seen->supplied = (double)x[SUPPLIED];
    seen->dissipated = (double)x[DISSIPATED];
    return *seen;
}
