/* faulty_command N [options]: the command with its Nth allocation failing. Its last line on
 * standard error gives the number of allocations, and of blocks that were never freed. */
#include "allocator.h"

#include "cli/command.h"

#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    if (argc < 2) {
        return EXIT_FAILURE;
    }
    allocator_fail(strtoul(argv[1], NULL, 10));
    argv[1] = argv[0];
    const int status = command_main(argc - 1, argv + 1);
    (void)fprintf(stderr, "allocations %zu unfreed %zu\n", allocator_calls(),
                  allocator_live_blocks());
    return status;
}
