#include "run/reference.h"

#include "support/status.h"

#include <math.h>

/* Differences between solutions, relative to the motion. */
static const double accuracy_goal = 1e-10, good_enough = 1e-6, disagreement = 1e-3;

static const double check_tolerance = 1e-11, tight_tolerance = 1e-13;
static const double fewest_steps = 32, most_steps = 1e14;

typedef struct reference_search {
    agreement_setup setup;
    const int *files;
    double motion, goal; /* m */
    agreement best;
} reference_search;

/* The longest side of the box around the nodes, or the longest spring. */
static phel_status measure_size(const phel_model *model, double *size, phel_error *error) {
    double low[3] = {INFINITY, INFINITY, INFINITY};
    double high[3] = {-INFINITY, -INFINITY, -INFINITY};
    *size = 0;
    for (size_t i = 0; i < phel_model_count(model, PHEL_NODES); i++) {
        phel_node node = {.size = sizeof node};
        TRY(phel_model_get_node(model, i, &node, error));
        for (int k = 0; k < 3; k++) {
            low[k] = fmin(low[k], node.position[k]);
            high[k] = fmax(high[k], node.position[k]);
            *size = fmax(*size, high[k] - low[k]);
        }
    }
    for (size_t i = 0; i < phel_model_count(model, PHEL_SPRINGS); i++) {
        phel_spring spring = {.size = sizeof spring};
        TRY(phel_model_get_spring(model, i, &spring, error));
        *size = fmax(*size, spring.length);
    }
    return PHEL_OK;
}

/* The model's own step, doubled while it is far finer than the highest frequency needs. */
static phel_status first_step_count(const agreement_setup *setup, double step, uint64_t *count,
                                    phel_error *error) {
    phel_analysis analysis = {.size = sizeof analysis};
    TRY(phel_model_analyse(setup->model, &analysis, error));
    const double periods = (setup->end - setup->start) * analysis.highest_frequency;
    double steps = step > 0 ? (double)make_time_grid(setup->start, setup->end, step).steps : 1;
    while (steps > fmax(8 * fewest_steps, 12 * periods)) {
        steps = ceil(steps / 2);
    }
    while (steps < fewest_steps) {
        steps *= 2;
    }
    *count = (uint64_t)fmin(steps, most_steps);
    return PHEL_OK;
}

/* A rough run shows how far things move, which is what differences are judged against. */
static phel_status set_scales(reference_search *search, uint64_t steps, phel_error *error) {
    double size;
    TRY(measure_size(search->setup.model, &size, error));
    agreement_setup brief = search->setup;
    brief.allowance /= 4;
    agreement pilot;
    TRY(agree_with_rest(&brief, (method){"dg", steps, 0}, &pilot, error));
    search->motion = size > 0 ? fmax(fmin(pilot.difference, size), 1e-9 * size) : pilot.difference;
    search->goal = fmax(accuracy_goal * search->motion, 1e-15 * size);
    search->setup.threshold = disagreement * search->motion;
    return PHEL_OK;
}

/* Lasting longer counts first, then agreeing more closely. */
static bool is_better(const agreement *a, const agreement *b) {
    return a->until != b->until ? a->until > b->until : a->difference < b->difference;
}

static int spare_file(const reference_search *search) {
    return search->files[search->best.file == search->files[0]];
}

/* By how much to multiply the steps after a trial, or 0 if that would be of no use. */
static double refinement(const reference_search *search, const agreement *trial) {
    if (trial->limit != LIMIT_NONE) {
        return trial->limit == LIMIT_WORK ? 0 : 2;
    }
    const bool at_round_off = search->best.limit == LIMIT_NONE &&
                              trial->difference < good_enough * search->motion &&
                              trial->difference > search->best.difference / 2;
    if (trial->difference <= search->goal || at_round_off) {
        return 0;
    }
    const double wanted = exp2(ceil(log2(trial->difference / search->goal) / 6));
    const double affordable = exp2(floor(-log2(trial->work)));
    return affordable < 2 ? 0 : fmin(wanted, affordable);
}

static phel_status refine_dg6(reference_search *search, uint64_t first, phel_error *error) {
    search->best = (agreement){
        .method = {"dg6", first, 0}, .difference = INFINITY, .limit = LIMIT_FAILURE, .file = -1};
    double work = 0;
    for (uint64_t steps = first; steps > 0 && (double)steps <= most_steps && work < 3;) {
        agreement trial;
        TRY(agree_with_method(&search->setup, (method){"dg6", 2 * steps, 0},
                              (method){"dg6", steps, 0}, spare_file(search), &trial, error));
        work += trial.work;
        steps = (uint64_t)fmin((double)steps * refinement(search, &trial), 2 * most_steps);
        if (is_better(&trial, &search->best)) {
            search->best = trial;
        }
    }
    return PHEL_OK;
}

/* Two fixed steps can share a mistake, such as stepping over a pulse. Then the adaptive scheme
 * agrees far better with itself than with them. */
static bool contradicts(const reference_search *search, const agreement *check,
                        const agreement *adaptive) {
    const agreement *fixed = &search->best;
    const bool parted = check->limit == LIMIT_DISAGREEMENT;
    if (parted && 1.2 * check->until < fmin(fixed->until, adaptive->until)) {
        return true;
    }
    const double difference = parted ? search->setup.threshold : check->difference;
    return adaptive->until >= check->until &&
           difference > 10 * fmax(fixed->difference, adaptive->difference);
}

/* Stiffness stops dopri5 early, but not an implicit scheme at the reference's own step. */
static phel_status check_implicitly(const reference_search *search, agreement *check,
                                    phel_error *error) {
    const method other = {"dirk4", search->best.method.steps, 0};
    agreement implicit;
    TRY(agree_with_stored(&search->setup, other, &search->best, &implicit, error));
    *check = implicit.until > check->until ? implicit : *check;
    return PHEL_OK;
}

static phel_status cross_check(reference_search *search, agreement *check, phel_error *error) {
    const method fixed = search->best.method;
    const method loose = {"dopri5", fixed.steps / 2, check_tolerance};
    TRY(agree_with_stored(&search->setup, loose, &search->best, check, error));
    const double bound = good_enough * search->motion;
    const bool settled = search->best.limit == LIMIT_NONE && check->limit == LIMIT_NONE &&
                         search->best.difference <= bound / 100 && check->difference <= bound;
    if (settled || check->limit == LIMIT_WORK) {
        return 2 * check->until < search->best.until ? check_implicitly(search, check, error)
                                                     : PHEL_OK;
    }
    agreement adaptive;
    TRY(agree_with_method(&search->setup, (method){"dopri5", fixed.steps, tight_tolerance}, loose,
                          spare_file(search), &adaptive, error));
    if (is_better(&adaptive, &search->best) || contradicts(search, check, &adaptive)) {
        search->best = adaptive;
        return agree_with_stored(&search->setup, fixed, &search->best, check, error);
    }
    return PHEL_OK;
}

phel_status find_reference(const reference_request *request, reference_solution *reference,
                           phel_error *error) {
    phel_settings settings = {.size = sizeof settings};
    TRY(phel_model_get_settings(request->model, &settings, error));
    reference_search search = {.setup = {.model = request->model,
                                         .start = settings.start,
                                         .end = request->end,
                                         .threads = request->threads,
                                         .allowance = request->allowance,
                                         .progress = request->progress},
                               .files = request->files};
    uint64_t steps;
    TRY(first_step_count(&search.setup, settings.step, &steps, error));
    TRY(set_scales(&search, steps, error));
    TRY(refine_dg6(&search, steps, error));
    TRY(cross_check(&search, &reference->check, error));
    reference->own = search.best;
    reference->grid = method_grid(&search.setup, &search.best.method);
    reference->motion = search.motion;
    return PHEL_OK;
}
