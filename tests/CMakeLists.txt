find_package(GTest)
if(NOT GTest_FOUND)
  message(STATUS "GoogleTest was not found: the tests are left out")
  return()
endif()

set(MPI_TEST_ENVIRONMENT
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1)

add_library(test_main OBJECT main.cpp)
target_link_libraries(test_main PUBLIC devia::devia GTest::gmock ${DEVIA_DEPENDENCIES})
target_include_directories(test_main PUBLIC . ${PROJECT_SOURCE_DIR}/src)
target_compile_definitions(test_main PUBLIC DEVIA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# One program for each folder of the source. Suites whose names start with Parallel also run on 2 and 3 ranks.
foreach(folder core deck grid field fluid particles velocity collisions resampling scheme io run)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(NOT sources)
    continue()
  endif()
  add_executable(test_${folder} ${sources})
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
