# The linker sends the allocations of our own code, but not of shared libraries, to allocator.c.
add_link_options(
  LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=aligned_alloc,--wrap=free)
phel_add_c_test(test_library.c allocator.c)
