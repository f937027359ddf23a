# The tests in Python: one ctest entry for each file. The first python3 on the PATH may lack the modules.
if(NOT DEVIA_PYTHON)
  string(REPLACE ":" ";" folders "$ENV{PATH}:/usr/bin")
  foreach(folder IN LISTS folders)
    execute_process(COMMAND ${folder}/python3 -c "import h5py, matplotlib, pytest, scipy, xarray"
      RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
    if(status EQUAL 0)
      set(DEVIA_PYTHON ${folder}/python3 CACHE FILEPATH "The Python that runs the tests" FORCE)
      break()
    endif()
  endforeach()
endif()
if(NOT DEVIA_PYTHON)
  message(STATUS "No python3 has h5py, matplotlib, pytest, scipy and xarray: the tests in Python will fail")
  set(DEVIA_PYTHON python3)
endif()
file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.py)
foreach(script IN LISTS scripts)
  string(REGEX REPLACE "/test_(.*)\\.py" "_\\1" name ${script})
  add_test(NAME ${name} COMMAND ${DEVIA_PYTHON} -m pytest -q ${script} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped in "
    ENVIRONMENT "DEVIA=$<TARGET_FILE:devia>;MPIEXEC=${MPIEXEC_EXECUTABLE};PYTHONDONTWRITEBYTECODE=1")
endforeach()

find_package(GTest)
if(NOT GTest_FOUND)
  message(STATUS "GoogleTest was not found: the tests in C++ are left out")
  return()
endif()

set(MPI_TEST_ENVIRONMENT
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
  OMPI_MCA_mpi_yield_when_idle=1)

add_library(test_main OBJECT main.cpp)
target_link_libraries(test_main PUBLIC devia::devia GTest::gmock ${DEVIA_DEPENDENCIES})
target_include_directories(test_main PUBLIC . ${PROJECT_SOURCE_DIR}/src)
target_compile_definitions(test_main PUBLIC DEVIA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# One program for each folder of the source. Suites whose names start with Parallel also run on 2 and 3 ranks.
foreach(folder core deck grid field fluid particles velocity collisions resampling control scheme io run)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(NOT sources)
    continue()
  endif()
  add_executable(test_${folder} ${sources})
  devia_unite(test_${folder})
  target_link_libraries(test_${folder} PRIVATE test_main)
  target_compile_options(test_${folder} PRIVATE $<$<CONFIG:Release>:-O1>)
  add_test(NAME ${folder} COMMAND test_${folder})
  if(folder MATCHES "core|grid|field|particles|scheme|io$")
    foreach(ranks 2 3)
      add_test(NAME ${folder}_on_${ranks}_ranks
        COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:test_${folder}>
                --gtest_filter=Parallel*)
      set_tests_properties(${folder}_on_${ranks}_ranks PROPERTIES
        ENVIRONMENT "${MPI_TEST_ENVIRONMENT}" PROCESSORS 2 TIMEOUT 600)
    endforeach()
  endif()
endforeach()
