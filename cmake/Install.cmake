include(CMakePackageConfigHelpers)

# The installed library is shared, so that a user's program needs only MPI to link it.
add_library(devia_shared SHARED $<TARGET_OBJECTS:devia_library>)
add_dependencies(devia_shared devia_library)
set_target_properties(devia_shared PROPERTIES OUTPUT_NAME devia EXPORT_NAME devia LINKER_LANGUAGE CXX
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_compile_features(devia_shared PUBLIC cxx_std_20)
target_link_libraries(devia_shared PUBLIC MPI::MPI_CXX PRIVATE ${DEVIA_DEPENDENCIES})

install(TARGETS ${DEVIA_PROGRAMS})
install(TARGETS devia_shared EXPORT deviaTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/devia TYPE INCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/devia)
install(EXPORT deviaTargets NAMESPACE devia:: DESTINATION ${package_folder})
configure_package_config_file(cmake/deviaConfig.cmake.in package/deviaConfig.cmake
  INSTALL_DESTINATION ${package_folder})
write_basic_package_version_file(package/deviaConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(DIRECTORY ${PROJECT_BINARY_DIR}/package/ DESTINATION ${package_folder})

# The tools look for these in ../share/devia, seen from their own folder.
install(PROGRAMS ${DEVIA_TOOLS} TYPE BIN)
install(DIRECTORY python/devia DESTINATION share/devia/python PATTERN __pycache__ EXCLUDE)
install(SCRIPT cmake/LinkPython.cmake)
install(DIRECTORY jobscripts DESTINATION share/devia USE_SOURCE_PERMISSIONS)

# File by file, so that the output of a run made in examples/ is left behind.
file(GLOB examples CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
  examples/*.ini examples/*.md examples/*.txt examples/paper/*.ini examples/smilei/*.namelist
  examples/library/*.cpp examples/library/CMakeLists.txt)
foreach(example IN LISTS examples)
  get_filename_component(folder ${example} DIRECTORY)
  install(FILES ${example} DESTINATION share/devia/${folder})
endforeach()

install(DIRECTORY docs TYPE DOC)
install(FILES LICENSE README.md TYPE DOC OPTIONAL)

# All that `cmake --install` needs, without the tests and benchmarks.
add_custom_target(programs)
add_dependencies(programs ${DEVIA_PROGRAMS} devia_shared)
