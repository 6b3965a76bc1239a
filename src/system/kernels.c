#include "system/kernels.h"

#define DEFINE_KERNEL_SET(set, lane_count)                                                         \
    extern const vector_kernels vectors_##set;                                                     \
    extern const equation_kernels equations_##set;                                                 \
    extern const linear_kernels linear_##set;                                                      \
    extern const stage_kernels stages_##set;                                                       \
    extern const single_kernels single_##set;                                                      \
    static const kernel_set set = {#set,          lane_count,    &vectors_##set, &equations_##set, \
                                   &linear_##set, &stages_##set, &single_##set}

DEFINE_KERNEL_SET(portable, 2);
#ifdef PHEL_X86_KERNELS
DEFINE_KERNEL_SET(avx2, 4);
DEFINE_KERNEL_SET(avx512, 8);
#endif

const kernel_set *kernels_choose(size_t most_lanes) {
#ifdef PHEL_X86_KERNELS
    if (most_lanes >= avx512.lanes && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) {
        return &avx512;
    }
    if (most_lanes >= avx2.lanes && __builtin_cpu_supports("avx2")) {
        return &avx2;
    }
#else
    (void)most_lanes;
#endif
    return &portable;
}
