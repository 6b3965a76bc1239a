# Each fuzz_<reader>.c is a libFuzzer target. The ordinary suite links it with replay.c instead, and
# runs it on corpus/<reader>, which holds seeds and every input that ever found a fault.
#
# To fuzz the model reader for ten minutes:
#   CC=clang CFLAGS=-fsanitize=fuzzer-no-link cmake --preset sanitize -B build/fuzz -DPHEL_OPENMP=OFF
#   cmake --build build/fuzz --target fuzz_model && mkdir -p build/fuzz/found
#   build/fuzz/tests/fuzz/fuzz_model -max_total_time=600 -dict=tests/fuzz/yaml.dict \
#     build/fuzz/found tests/fuzz/corpus/model
add_compile_definitions(CORPUS="${CMAKE_CURRENT_SOURCE_DIR}/corpus")
file(GLOB targets CONFIGURE_DEPENDS fuzz_*.c)
foreach(source IN LISTS targets)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source} target.c)
  target_link_libraries(${name} PRIVATE phel_testable)
  if(CMAKE_C_FLAGS MATCHES "fuzzer-no-link")
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
    target_sources(${name} PRIVATE mutator.c)
  else()
    target_sources(${name} PRIVATE replay.c)
  endif()
  string(REPLACE "fuzz_" "" reader ${name})
  file(GLOB inputs CONFIGURE_DEPENDS corpus/${reader}/*)
  phel_add_test(${name} ${name} ${inputs})
endforeach()
