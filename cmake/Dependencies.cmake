# Finds the libraries that Devia links, and lists their targets in DEVIA_DEPENDENCIES.
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C CXX)
find_package(PkgConfig REQUIRED)
pkg_search_module(PETSC REQUIRED IMPORTED_TARGET PETSc petsc)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)
find_library(FFTW_MPI_LIBRARY fftw3_mpi HINTS ${FFTW_LIBRARY_DIRS} REQUIRED)
pkg_check_modules(MUPARSER REQUIRED IMPORTED_TARGET muparser)
set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 REQUIRED COMPONENTS C)
if(NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR "Devia needs an HDF5 that was built with MPI; point HDF5_ROOT at one.")
endif()
if(POLICY CMP0167)
  cmake_policy(SET CMP0167 NEW)  # Boost's own package file, in place of CMake's FindBoost
endif()
find_package(Boost REQUIRED COMPONENTS program_options)
find_package(hwy REQUIRED)
find_package(fmt REQUIRED)
find_package(ZLIB REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)
include_directories(SYSTEM ${RANDOM123_INCLUDE_DIR})

set(DEVIA_DEPENDENCIES
  PkgConfig::PETSC ${FFTW_MPI_LIBRARY} PkgConfig::FFTW PkgConfig::MUPARSER HDF5::HDF5 Boost::program_options
  hwy::hwy fmt::fmt nlohmann_json::nlohmann_json Eigen3::Eigen ZLIB::ZLIB)
