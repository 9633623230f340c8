# Builds against an installed Purlin: cmake -S c_examples -B build -DCMAKE_PREFIX_PATH=PREFIX
cmake_minimum_required(VERSION 3.16)
project(purlin_examples C CXX)

set(CMAKE_C_STANDARD 99)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_EXTENSIONS OFF)
add_compile_options(-Wall -Wextra -pedantic -Werror)

# A project that has added Purlin's source folder has the targets already.
if(NOT TARGET Purlin::purlin)
  find_package(Purlin 1.0 REQUIRED)
endif()

foreach(source bfs.c sssp.c pagerank.c truss.c influencers.c scale.c forest_fire.c split_csr.c
    patterns.c frequent.c strongest_ties.c hits.c tour.cpp)
  get_filename_component(example ${source} NAME_WE)
  add_executable(${example} ${source})
  target_link_libraries(${example} PRIVATE Purlin::purlin)
endforeach()

add_executable(bfs_static bfs.c)
target_link_libraries(bfs_static PRIVATE Purlin::purlin_static)
