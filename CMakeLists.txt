cmake_minimum_required(VERSION 3.22)
project(devia VERSION 1.0.0 DESCRIPTION "Collisional plasmas with deviational particles" LANGUAGES C CXX)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
option(DEVIA_WERROR "Treat compiler warnings as errors" OFF)
option(DEVIA_TESTS "Build the tests, if GoogleTest is found" ON)
option(DEVIA_BENCHMARKS "Build the benchmarks" ON)
option(DEVIA_UNITY "Compile each folder as one file" ON)
add_compile_options(-Wall -Wextra $<$<BOOL:${DEVIA_WERROR}>:-Werror>)
# Installed files find the libraries of a cluster's modules without LD_LIBRARY_PATH.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON CACHE BOOL "Keep the paths of linked libraries when installing")

# Kernels are built for AVX-512, AVX2, NEON and plain C++. They keep vectors in arrays, which scalable ones cannot be.
set(DEVIA_SIMD_TARGETS "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/Unity.cmake)

# Devia's own programs link the library statically. Install.cmake makes a shared one of the same objects.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
add_library(devia_library STATIC ${sources})
devia_unite(devia_library)
add_library(devia::devia ALIAS devia_library)
set_target_properties(devia_library PROPERTIES OUTPUT_NAME devia POSITION_INDEPENDENT_CODE ON)
target_include_directories(devia_library PUBLIC include PRIVATE src)
target_compile_features(devia_library PUBLIC cxx_std_20)
target_compile_definitions(devia_library PRIVATE DEVIA_VERSION="${PROJECT_VERSION}" ${DEVIA_SIMD_TARGETS})
target_compile_options(devia_library PRIVATE -fno-math-errno -fno-semantic-interposition)
target_link_libraries(devia_library PUBLIC MPI::MPI_CXX PRIVATE ${DEVIA_DEPENDENCIES})

file(GLOB sources CONFIGURE_DEPENDS apps/*.cpp)
foreach(source IN LISTS sources)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE devia::devia fmt::fmt)
  list(APPEND DEVIA_PROGRAMS ${name})
endforeach()

target_include_directories(devia PRIVATE src)

# The tools call devia-deck often. To start quickly, it does not load PETSc, HDF5 and MPI.
target_include_directories(devia-deck PRIVATE src)
target_compile_definitions(devia-deck PRIVATE DEVIA_VERSION="${PROJECT_VERSION}")
target_link_options(devia-deck PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--as-needed>)

# A copy in the build folder finds the Python package in the checkout, and `devia` beside itself.
set(DEVIA_TOOLS python/bin/devia-judge python/bin/devia-plot python/bin/devia-study)
foreach(tool IN LISTS DEVIA_TOOLS)
  configure_file(${tool} ${PROJECT_BINARY_DIR} COPYONLY)
endforeach()

if(DEVIA_BENCHMARKS)
  add_library(machine_limits STATIC benchmarks/machine/limits.cpp)
  target_include_directories(machine_limits PUBLIC src)
  target_compile_definitions(machine_limits PUBLIC ${DEVIA_SIMD_TARGETS})
  target_link_libraries(machine_limits PUBLIC devia::devia ${DEVIA_DEPENDENCIES})
  file(GLOB sources CONFIGURE_DEPENDS benchmarks/*.cpp)
  foreach(source IN LISTS sources)
    get_filename_component(name ${source} NAME_WE)
    add_executable(benchmark_${name} ${source})
    target_link_libraries(benchmark_${name} PRIVATE machine_limits)
  endforeach()
endif()

include(cmake/Install.cmake)
include(cmake/Package.cmake)

if(DEVIA_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
