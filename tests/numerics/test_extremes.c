/* Structures whose stiffnesses span many decades, at steps far beyond any period. */
#include "runs.h"
#include "structures.h"

/* Every spring starts at its own length, so a rope starts on its kink. */
static phel_model *uneven_structure(uint64_t seed) {
    phel_model *model = NULL;
    OK(phel_model_create(&model, PHEL_SETTINGS(.gravity = {0, 0, -9.81}), &error));
    for (size_t i = 0; i < 9; i++) {
        phel_node node = {.size = sizeof node, .position = {0.7 * (double)i}, .fixed = i == 0};
        for (size_t k = 0; k < 3; k++) {
            node.position[k] += random_between(&seed, 0, 0.6);
            node.velocity[k] = node.fixed ? 0 : random_between(&seed, -0.01, 0.01);
        }
        node.mass = pow(10, random_between(&seed, -3, 3));
        OK(phel_model_add_node(model, &node, &error));
        for (size_t gap = 1; gap <= 3 && gap <= i; gap++) {
            phel_spring spring = {.size = sizeof spring, .from = i - gap, .to = i};
            spring.stiffness = pow(10, random_between(&seed, 6, 12));
            spring.tension_only = random_between(&seed, 0, 1) < 0.6;
            if (gap == 1 || random_between(&seed, 0, 1) < 0.5) {
                OK(phel_model_add_spring(model, &spring, &error));
            }
        }
    }
    return model;
}

TEST(the_higher_orders_run_the_ropes_that_dg_runs) {
    for (uint64_t seed = 0; seed < (is_sanitized() ? 3 : 12); seed++) {
        phel_model *model = uneven_structure(seed);
        for (size_t i = 0; i < COUNT(CONSERVING); i++) {
            set_case("%s, seed %d", CONSERVING[i], (int)seed);
            AT_MOST(run_until(model, CONSERVING[i], 0.05, 0.1).energy, 1e-12);
        }
        phel_model_free(model);
    }
}

/* BiCGStab's own record of its residual is wrong here, and the last update must not trust it. */
TEST(a_forced_krylov_solver_may_be_slow_but_keeps_the_energy) {
    phel_model *model = parse_model("nodes:\n"
                                    "- {name: 0, position: [0.079, 0.143, 0.208], velocity: "
                                    "[-0.0009, -0.0005, -0.0026], mass: 0.54}\n"
                                    "- {name: 1, position: [0.942, 0.830, 0.485], velocity: "
                                    "[0.0018, 0.0002, 0.0001], mass: 1.75}\n"
                                    "- {name: 2, position: [1.548, 0.435, 0.198], velocity: "
                                    "[-0.0015, -0.0024, -0.0022], mass: 1.00}\n"
                                    "- {name: 3, position: [2.246, 0.559, 0.797], velocity: "
                                    "[0.0005, -0.0011, 0.0008], mass: 0.98}\n"
                                    "- {name: 4, position: [2.971, 0.128, 0.114], velocity: "
                                    "[-0.0011, -0.0027, 0.0004], mass: 0.94}\n"
                                    "- {name: 5, position: [3.661, 0.764, 0.069], velocity: "
                                    "[-0.0024, -0.0030, 0.0016], mass: 1.71}\n"
                                    "- {name: 6, position: [4.478, 0.800, 0.153], velocity: "
                                    "[0.0012, 0.0010, -0.0013], mass: 0.70}\n"
                                    "springs:\n"
                                    "- {nodes: [0, 1], stiffness: 5.3e+10}\n"
                                    "- {nodes: [1, 2], stiffness: 1.1e+09}\n"
                                    "- {nodes: [2, 3], stiffness: 4.5e+07}\n"
                                    "- {nodes: [3, 4], stiffness: 2.2e+06, mass: 0.64}\n"
                                    "- {nodes: [1, 4], stiffness: 2.2e+08}\n"
                                    "- {nodes: [4, 5], stiffness: 2.1e+10, damping: 35}\n"
                                    "- {nodes: [5, 6], stiffness: 6.7e+08, damping: 35}\n"
                                    "- {nodes: [4, 6], stiffness: 4.9e+07}\n");
    for (int k = 5; k <= (is_sanitized() ? 5 : 9); k++) {
        const phel_options *options =
            PHEL_OPTIONS(.step = 0.01 * k, .linear_solver = PHEL_SOLVER_KRYLOV);
        set_case("step %g", options->step);
        AT_MOST(run_steps(model, options, 30).energy, 1e-11); /* over about 700 part steps */
    }
    phel_model_free(model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ENTRY(the_higher_orders_run_the_ropes_that_dg_runs),
        ENTRY(a_forced_krylov_solver_may_be_slow_but_keeps_the_energy),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
