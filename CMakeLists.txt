# For add_subdirectory and FetchContent: has Cargo build Purlin with the MPI that CMake finds, and
# gives the same targets as find_package(Purlin). To install Purlin, use `make install`.
cmake_minimum_required(VERSION 3.18)
project(Purlin C)

include(cmake/PurlinTargets.cmake)
find_package(MPI REQUIRED COMPONENTS C)
find_program(PURLIN_CARGO cargo HINTS "$ENV{HOME}/.cargo/bin" REQUIRED)
set(PURLIN_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Cargo's target folder")
set(PURLIN_FEATURES "parquet,codecs,plots" CACHE STRING "The Cargo features of the library")
set(PURLIN_CARGO_FLAGS "" CACHE STRING "Further arguments to cargo build")

set(built "${PURLIN_TARGET_DIR}/release")
add_custom_target(purlin_cargo
  COMMAND "${CMAKE_COMMAND}" -E env "MPICC=${MPI_C_COMPILER}" "${PURLIN_CARGO}" build --release
    --locked --lib --no-default-features "--features=${PURLIN_FEATURES}"
    --target-dir "${PURLIN_TARGET_DIR}" ${PURLIN_CARGO_FLAGS}
  COMMAND "${CMAKE_COMMAND}" -E create_symlink libpurlin.so "${built}/libpurlin.so.1"
  BYPRODUCTS "${built}/libpurlin.so.1" "${built}/libpurlin.a"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  USES_TERMINAL VERBATIM)

# MPI::MPI_C is not visible in the folders above, so this passes it on.
add_library(purlin_mpi INTERFACE)
target_link_libraries(purlin_mpi INTERFACE MPI::MPI_C)
_purlin_add_targets("${built}" "${PROJECT_SOURCE_DIR}/include" purlin_mpi GLOBAL)
add_dependencies(Purlin::purlin purlin_cargo)
add_dependencies(Purlin::purlin_static purlin_cargo)
