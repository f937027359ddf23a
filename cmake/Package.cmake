# `cpack` in the build folder makes a Debian package.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Devia project")
set(CPACK_PACKAGE_DESCRIPTION "Devia solves the Vlasov-Poisson-Landau and -BGK equations on MPI. The package holds
the program, the tools that plot and check its output, the examples, job scripts,
and the library with its headers.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
# dpkg-shlibdeps adds the shared libraries. These are for mpirun, the headers and the Python tools.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "openmpi-bin, libopenmpi-dev, python3 (>= 3.9), python3-h5py, python3-matplotlib, python3-numpy, python3-scipy, python3-xarray")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libopenblas0-serial | libopenblas0")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++")
include(CPack)
