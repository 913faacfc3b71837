#include "base/lanes.h"

#include <stdlib.h>
#include <string.h>

size_t lanes_vector_width(void) {
#ifdef __x86_64__
    const char *wanted = getenv("FEIGEN_VECTOR_WIDTH");
    if (!FEIGEN_AVX512 || (wanted && strcmp(wanted, "4") == 0))
        return 4;
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") ? 8 : 4;
#else
    return 2;
#endif
}
