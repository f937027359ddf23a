# Compiles the sources of each folder of a target as one file. Their headers are then read once, which more than
# halves the time of a build and of clang-tidy. So two files of a folder cannot use one private name.
# -DDEVIA_UNITY=OFF compiles file by file, which is quicker after a small change.
function(devia_unite target)
  if(NOT DEVIA_UNITY)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  # GCC takes an included source for a header.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    # Highway includes a kernel's file again for each instruction set.
    file(STRINGS ${source} alone REGEX "hwy/foreach_target")
    if(NOT alone)
      get_filename_component(folder ${source} DIRECTORY)
      get_filename_component(folder ${folder} NAME)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
    endif()
  endforeach()
endfunction()
