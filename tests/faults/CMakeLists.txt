# The linker sends the allocations of our own code, but not of shared libraries, to allocator.c.
add_link_options(
  LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=aligned_alloc,--wrap=free,--wrap=fsync)
phel_add_c_test(test_library.c allocator.c)

add_executable(faulty_command faulty_command.c allocator.c)
target_link_libraries(faulty_command PRIVATE phel_testable)
phel_add_python_test(test_command.py)
