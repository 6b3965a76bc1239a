#include "solver/vector.h"

#include <math.h>

#define SPACE(vector) (((shared_vector *)(vector))->space)

static void release(shared_vector *self) {
    vector_buffer *buffer = self->buffer;
    self->buffer = NULL;
    if (--buffer->users == 0) {
        buffer->next_free = self->space->free_buffers;
        self->space->free_buffers = buffer;
    }
}

static void share(N_Vector vector, vector_buffer *buffer) {
    shared_vector *self = (shared_vector *)vector;
    buffer->users++;
    release(self);
    self->buffer = buffer;
}

N_Vector vector_new(vector_space *space) {
    for (size_t i = 0; i < space->capacity; i++) {
        if (!space->vectors[i].buffer) {
            space->vectors[i].buffer = space->zero;
            space->zero->users++;
            return &space->vectors[i].header;
        }
    }
    return NULL;
}

static N_Vector clone(N_Vector model) {
    return vector_new(SPACE(model));
}

static void destroy(N_Vector vector) {
    release((shared_vector *)vector);
}

static N_Vector_ID identify(N_Vector vector) {
    (void)vector;
    return SUNDIALS_NVEC_CUSTOM;
}

static sunindextype count_unknowns(N_Vector vector) {
    return (sunindextype)SPACE(vector)->unknowns;
}

/* The inputs are read before z is claimed for writing, since z may be one of them. */
static inline void map(range_kernel *kernel, vector_job *job, N_Vector z) {
    job->z = vector_write(z);
    run_vector(SPACE(z)->sys, SPACE(z)->length, kernel, job);
}

static inline double add_up(range_kernel *kernel, N_Vector x, N_Vector y, const double *w) {
    const vector_job job = {.x = vector_read(x), .y = vector_read(y), .w = w};
    return run_vector(SPACE(x)->sys, SPACE(x)->length, kernel, &job);
}

static inline double find_max(range_kernel *kernel, N_Vector x) {
    tally total = {.max = -INFINITY};
    run_range(SPACE(x)->sys, SPACE(x)->length, kernel, &(vector_job){.x = vector_read(x)}, &total);
    return total.max;
}

static void linear_sum(double a, N_Vector x, double b, N_Vector y, N_Vector z) {
    map(SPACE(z)->kernels->sum,
        &(vector_job){.a = a, .x = vector_read(x), .b = b, .y = vector_read(y)}, z);
}

static void fill(double value, N_Vector z) {
    if (value == 0) {
        share(z, SPACE(z)->zero);
    } else {
        map(SPACE(z)->kernels->constant, &(vector_job){.a = value}, z);
    }
}

static void scale(double a, N_Vector x, N_Vector z) {
    if (a == 1) {
        share(z, ((shared_vector *)x)->buffer);
    } else {
        map(SPACE(z)->kernels->affine, &(vector_job){.a = a, .x = vector_read(x)}, z);
    }
}

static void add_constant(N_Vector x, double b, N_Vector z) {
    map(SPACE(z)->kernels->affine, &(vector_job){.a = 1, .x = vector_read(x), .b = b}, z);
}

static void multiply(N_Vector x, N_Vector y, N_Vector z) {
    map(SPACE(z)->kernels->product, &(vector_job){.x = vector_read(x), .y = vector_read(y)}, z);
}

static void divide(N_Vector x, N_Vector y, N_Vector z) {
    map(SPACE(z)->kernels->quotient, &(vector_job){.x = vector_read(x), .y = vector_read(y)}, z);
}

static void absolute(N_Vector x, N_Vector z) {
    map(SPACE(z)->kernels->magnitude, &(vector_job){.x = vector_read(x)}, z);
}

static void invert(N_Vector x, N_Vector z) {
    map(SPACE(z)->kernels->inverse, &(vector_job){.x = vector_read(x)}, z);
}

/* Two more terms a pass. z may be the first of them. */
static int combine(int count, double *c, N_Vector *x, N_Vector z) {
    if (count == 1) {
        scale(c[0], x[0], z);
    }
    for (int i = 1; i < count; i += 2) {
        vector_job job = {.a = i == 1 ? c[0] : 1,
                          .x = vector_read(i == 1 ? x[0] : z),
                          .b = c[i],
                          .y = vector_read(x[i])};
        if (i + 1 < count) {
            job.c = c[i + 1];
            job.w = vector_read(x[i + 1]);
        }
        map(job.w ? SPACE(z)->kernels->sum3 : SPACE(z)->kernels->sum, &job, z);
    }
    return 0;
}

static double dot_product(N_Vector x, N_Vector y) {
    return add_up(SPACE(x)->kernels->dot, x, y, NULL);
}

static double weighted_norm(N_Vector x, N_Vector w) {
    return sqrt(add_up(SPACE(x)->kernels->squares, x, w, NULL));
}

static double root_mean_square(N_Vector x, N_Vector w) {
    return sqrt(add_up(SPACE(x)->kernels->squares, x, w, NULL) / (double)SPACE(x)->unknowns);
}

static double masked_root_mean_square(N_Vector x, N_Vector w, N_Vector mask) {
    return sqrt(add_up(SPACE(x)->kernels->some_squares, x, w, vector_read(mask)) /
                (double)SPACE(x)->unknowns);
}

static double max_norm(N_Vector x) {
    return find_max(SPACE(x)->kernels->largest, x);
}

static double minimum(N_Vector x) {
    return -find_max(SPACE(x)->kernels->lowest, x);
}

static const struct _generic_N_Vector_Ops OPERATIONS = {.nvgetvectorid = identify,
                                                        .nvclone = clone,
                                                        .nvdestroy = destroy,
                                                        .nvgetlength = count_unknowns,
                                                        .nvlinearsum = linear_sum,
                                                        .nvconst = fill,
                                                        .nvprod = multiply,
                                                        .nvdiv = divide,
                                                        .nvscale = scale,
                                                        .nvabs = absolute,
                                                        .nvinv = invert,
                                                        .nvaddconst = add_constant,
                                                        .nvdotprod = dot_product,
                                                        .nvmaxnorm = max_norm,
                                                        .nvwrmsnorm = root_mean_square,
                                                        .nvwrmsnormmask = masked_root_mean_square,
                                                        .nvmin = minimum,
                                                        .nvwl2norm = weighted_norm,
                                                        .nvlinearcombination = combine};

vector_space *vector_space_create(const ph_system *sys, SUNContext context, size_t length,
                                  size_t unknowns, size_t capacity, arena *memory) {
    vector_space *space = ARENA_NEW(memory, vector_space, 1);
    shared_vector *vectors = ARENA_NEW(memory, shared_vector, capacity);
    vector_buffer *buffers = ARENA_NEW(memory, vector_buffer, capacity + 1);
    if (memory->failed) {
        return NULL;
    }
    *space = (vector_space){sys,     sys->kernels->vectors, length, unknowns,  capacity,
                            vectors, buffers + capacity,    NULL,   OPERATIONS};
    space->zero->users = 1; /* so that it always counts as shared, and is never written */
    space->zero->values = ARENA_NEW(memory, double, length);
    for (size_t i = 0; i < capacity; i++) {
        vectors[i] = (shared_vector){
            .header = {.content = &vectors[i], .ops = &space->operations, .sunctx = context},
            .space = space};
        buffers[i] = (vector_buffer){ARENA_NEW(memory, double, length), 0, space->free_buffers};
        space->free_buffers = &buffers[i];
    }
    return memory->failed ? NULL : space;
}
