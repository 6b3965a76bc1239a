#include "system/tableau.h"

#include <math.h>

typedef struct gauss_rule {
    size_t count;
    long double node[MAX_POINTS], weight[MAX_POINTS]; /* on [0, 1] */
} gauss_rule;

/* Newton's method on the Legendre polynomial. */
static gauss_rule gauss(size_t count) {
    gauss_rule rule = {.count = count};
    for (size_t i = 0; i < count; i++) {
        long double x = -cos(M_PI * ((double)i + 0.75) / ((double)count + 0.5));
        long double slope = 1;
        for (int iteration = 0; iteration < 8; iteration++) {
            long double lower = 1;
            long double value = x;
            for (size_t n = 2; n <= count; n++) {
                const long double next = ((2 * n - 1) * x * value - (n - 1) * lower) / n;
                lower = value;
                value = next;
            }
            slope = count * (x * value - lower) / (x * x - 1);
            x -= value / slope;
        }
        rule.node[i] = (1 + x) / 2;
        rule.weight[i] = 1 / ((1 - x * x) * slope * slope);
    }
    return rule;
}

/* l_j(x) / b_j */
static long double basis(const gauss_rule *rule, size_t j, long double x) {
    long double value = 1 / rule->weight[j];
    for (size_t i = 0; i < rule->count; i++) {
        if (i != j) {
            value *= (x - rule->node[i]) / (rule->node[j] - rule->node[i]);
        }
    }
    return value;
}

static double basis_integral(const gauss_rule *rule, size_t j, long double end) {
    long double sum = 0;
    for (size_t i = 0; i < rule->count; i++) {
        sum += rule->weight[i] * basis(rule, j, end * rule->node[i]);
    }
    return (double)(end * sum);
}

void tableau_build(tableau *t, size_t stages) {
    const gauss_rule rule = gauss(stages);
    const gauss_rule fine = gauss(stages == 1 ? 1 : stages + 2);
    *t = (tableau){.stages = stages, .points = fine.count};
    for (size_t i = 0; i < stages; i++) {
        t->c[i] = (double)rule.node[i];
        t->b[i] = (double)rule.weight[i];
        t->mu[i][i] = 0.5;
        for (size_t j = 0; j < i; j++) {
            t->mu[i][j] = basis_integral(&rule, j, rule.node[i]);
            t->mu[j][i] = 1 - t->mu[i][j]; /* exact, since mu_ij lies in [1/2, 2] */
        }
        for (size_t j = 0; j < stages; j++) {
            t->ahead[i][j] = (double)(rule.weight[i] * basis(&rule, j, 1 + rule.node[i]));
        }
        for (size_t k = 0; k < fine.count; k++) {
            t->reach[k][i] = basis_integral(&rule, i, fine.node[k]);
            t->share[i][k] = (double)(fine.weight[k] * basis(&rule, i, fine.node[k]));
        }
    }
}
