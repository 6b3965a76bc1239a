/* The product with a one-stage linearisation of plain springs, in single precision. */
#include "system/kernels/springs.h"

#include <float.h>

#if LANES == 2
const single_kernels KERNEL_TABLE(single) = {0};
#else

#if LANES == 8
typedef __m256 floats;
#define OP(name) _mm256_##name
#define to_floats _mm512_cvtpd_ps
#define to_doubles _mm512_cvtps_pd
#else
typedef __m128 floats;
#define OP(name) _mm_##name
#define to_floats _mm256_cvtpd_ps
#define to_doubles _mm256_cvtps_pd
#endif

INLINE __m128 difference(const float *nodal, const uint32_t *ends, size_t lane) {
    return _mm_loadu_ps(nodal + ends[2 * lane + 1]) - _mm_loadu_ps(nodal + ends[2 * lane]);
}

INLINE void add_force(float *nodal, const uint32_t *ends, size_t lane, __m128 force) {
    float *first = nodal + ends[2 * lane];
    float *second = nodal + ends[2 * lane + 1];
    _mm_storeu_ps(first, _mm_loadu_ps(first) - force);
    _mm_storeu_ps(second, _mm_loadu_ps(second) + force);
}

/* Each group of four floats is a 4 by 4 matrix of its own. */
INLINE void transpose(floats *rows) {
    const floats low01 = OP(unpacklo_ps)(rows[0], rows[1]);
    const floats high01 = OP(unpackhi_ps)(rows[0], rows[1]);
    const floats low23 = OP(unpacklo_ps)(rows[2], rows[3]);
    const floats high23 = OP(unpackhi_ps)(rows[2], rows[3]);
    rows[0] = OP(shuffle_ps)(low01, low23, 0x44);
    rows[1] = OP(shuffle_ps)(low01, low23, 0xEE);
    rows[2] = OP(shuffle_ps)(high01, high23, 0x44);
    rows[3] = OP(shuffle_ps)(high01, high23, 0xEE);
}

static void apply(const ph_system *sys, const void *given, const spring_chunk *chunk,
                  tally *total) {
    const single_job job = *(const single_job *)given;
    (void)total;
    FOR_SPRINGS(s, chunk) {
        const uint32_t *ends = sys->ends + 2 * s;
        floats planes[STAGE_PLANES];
        floats x[4];
        for (size_t k = 0; k < STAGE_PLANES; k++) {
            planes[k] = OP(loadu_ps)(PLANE(job.narrow, STAGE_PLANES, s, k));
        }
        for (size_t k = 0; k < 4; k++) {
#if LANES == 8
            x[k] = _mm256_set_m128(difference(job.x, ends, k + 4), difference(job.x, ends, k));
#else
            x[k] = difference(job.x, ends, k);
#endif
        }
        transpose(x);
        const floats de = planes[PULL] * x[0] + planes[PULL + 1] * x[1] + planes[PULL + 2] * x[2];
        for (size_t k = 0; k < 3; k++) {
            x[k] = planes[SHEAR] * x[k] + planes[PUSH + k] * de;
        }
        x[3] = OP(setzero_ps)();
        transpose(x);
        for (size_t k = 0; k < 4; k++) {
#if LANES == 8
            add_force(job.y, ends, k, _mm256_castps256_ps128(x[k]));
            add_force(job.y, ends, k + 4, _mm256_extractf128_ps(x[k], 1));
#else
            add_force(job.y, ends, k, x[k]);
#endif
        }
    }
}

/* Only PUSH times PULL matters. With PULL of size 1, neither can leave the range of a float. */
static void narrow_springs(const ph_system *sys, const void *given, const spring_chunk *chunk,
                           tally *total) {
    const single_job job = *(const single_job *)given;
    (void)sys;
    (void)total;
    FOR_SPRINGS(s, chunk) {
        const triple pull = load3(PLANE(job.wide, STAGE_PLANES, s, PULL));
        const lanes size = magnitude(pull.x) + magnitude(pull.y) + magnitude(pull.z) + DBL_MIN;
        const lanes factors[] = {all(job.factor), job.factor * size, 1 / size};
        for (size_t k = 0; k < STAGE_PLANES; k++) {
            const lanes factor = factors[(k >= PUSH) + (k >= PULL)];
            OP(storeu_ps)
            (PLANE(job.narrow, STAGE_PLANES, s, k),
             to_floats(factor * load(PLANE(job.wide, STAGE_PLANES, s, k))));
        }
    }
}

static void narrow_vector(const void *given, size_t begin, size_t end, tally *total) {
    const vector_job job = *(const vector_job *)given;
    (void)total;
    for (size_t i = begin; i < end; i += LANES) {
        OP(storeu_ps)((float *)job.z + i, to_floats(job.a * load(job.x + i)));
    }
}

static void widen_vector(const void *given, size_t begin, size_t end, tally *total) {
    const vector_job job = *(const vector_job *)given;
    (void)total;
    for (size_t i = begin; i < end; i += LANES) {
        store(job.z + i, job.a * (lanes)to_doubles(OP(loadu_ps)((const float *)job.x + i)));
    }
}

/* The vector kernels take two floats for each double. */
typedef float pairs __attribute__((vector_size(8 * LANES)));
#define X ((pairs)load(job.x + i))
#define Y ((pairs)load(job.y + i))
#define W ((pairs)load(job.w + i))

DEFINE_MAP(map_affine, (lanes)((float)job.a *X + (float)job.b))
DEFINE_MAP(map_sum, (lanes)((float)job.a *X + (float)job.b * Y))
DEFINE_MAP(map_sum3, (lanes)((float)job.a *X + (float)job.b * Y + (float)job.c * W))
DEFINE_MAP(map_product, (lanes)(X *Y))

static void fold_dot(const void *given, size_t begin, size_t end, tally *total) {
    const vector_job job = *(const vector_job *)given;
    pairs sums[2] = {{0}};
    size_t i = begin;
    while (i + (size_t)2 * LANES <= end) {
        for (size_t k = 0; k < 2; k++, i += LANES) {
            sums[k] += X * Y;
        }
    }
    const pairs sum = sums[0] + sums[1] + (i < end ? X * Y : (pairs){0});
    for (int l = 0; l < 2 * LANES; l++) {
        total->sum[0] += sum[l];
    }
}

const single_kernels KERNEL_TABLE(single) = {.vectors = {.affine = map_affine,
                                                         .sum = map_sum,
                                                         .sum3 = map_sum3,
                                                         .product = map_product,
                                                         .dot = fold_dot},
                                             .narrow_vector = narrow_vector,
                                             .widen_vector = widen_vector,
                                             .narrow_springs = narrow_springs,
                                             .apply = apply};

#endif
