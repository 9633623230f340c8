# Point CMAKE_PREFIX_PATH at a folder that holds include/purlin.h and lib/libpurlin.so.
cmake_minimum_required(VERSION 3.16)
project(purlin_examples C)

find_package(MPI REQUIRED COMPONENTS C)
find_path(PURLIN_INCLUDE_DIR purlin.h REQUIRED)
find_library(PURLIN_LIBRARY purlin REQUIRED)

foreach(example bfs pagerank truss influencers scale forest_fire split_csr)
  add_executable(${example} ${example}.c)
  set_target_properties(${example} PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
  target_compile_options(${example} PRIVATE -Wall -Wextra -pedantic -Werror)
  target_include_directories(${example} PRIVATE ${PURLIN_INCLUDE_DIR})
  target_link_libraries(${example} PRIVATE ${PURLIN_LIBRARY} MPI::MPI_C)
endforeach()
