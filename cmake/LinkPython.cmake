# Runs at install time. Links the package into the prefix's folder of Python modules, so that `import devia` needs no
# PYTHONPATH under /usr, /usr/local, ~/.local, or a virtual or conda environment.
set(script [[
import os, site, sys
prefix = os.path.abspath(sys.argv[1])
own = [folder for folder in site.getsitepackages() + [site.getusersitepackages()] if folder.startswith(prefix + "/lib")]
print(os.path.relpath(own[0], prefix) if own else "lib/python%d.%d/site-packages" % sys.version_info[:2], end="")
]])
foreach(python "${CMAKE_INSTALL_PREFIX}/bin/python3" /usr/bin/python3 python3)
  execute_process(COMMAND "${python}" -c "${script}" "${CMAKE_INSTALL_PREFIX}"
    OUTPUT_VARIABLE folder RESULT_VARIABLE status ERROR_QUIET)
  if(status EQUAL 0)
    break()
  endif()
endforeach()

if(status EQUAL 0)
  file(RELATIVE_PATH target "/${folder}" /share/devia/python/devia)
  set(link "${CMAKE_INSTALL_PREFIX}/${folder}/devia")
  message(STATUS "Linking: $ENV{DESTDIR}${link}")
  file(MAKE_DIRECTORY "$ENV{DESTDIR}${CMAKE_INSTALL_PREFIX}/${folder}")
  file(CREATE_LINK "${target}" "$ENV{DESTDIR}${link}" SYMBOLIC)
  list(APPEND CMAKE_INSTALL_MANIFEST_FILES "${link}")
else()
  message(STATUS "Found no python3: put share/devia/python on PYTHONPATH to import devia")
endif()
