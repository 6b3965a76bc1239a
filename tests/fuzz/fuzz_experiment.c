/* Any bytes give options within their ranges, or a refusal that names its line. */
#include "target.h"

#include "cli/experiment.h"

#include <math.h>

static bool all_positive(const number_list *list) {
    for (size_t i = 0; i < list->count; i++) {
        if (!isfinite(list->items[i]) || list->items[i] <= 0) {
            return false;
        }
    }
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    phel_error error = {""};
    command_options read = {0};
    if (was_read(parse_experiment(&read, (const char *)data, size, SOURCE_NAME, &error), &error)) {
        promise(all_positive(&read.steps) && all_positive(&read.tols) &&
                    all_positive(&read.stiffnesses) && isfinite(read.end) && read.timeout >= 0 &&
                    read.shard.index <= read.shard.count,
                "options are in range", &error);
    }
    free_options(&read);
    return 0;
}
