# Builds every file in config/profiles into `target`, as the body of builtin_profile_sources().
function(embed_profiles target)
  file(GLOB files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/config/profiles/*.toml)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
  set(entries "")
  foreach(file IN LISTS files)
    cmake_path(GET file FILENAME name)
    file(READ ${file} text)
    string(APPEND entries "{\"${name}\", R\"profile(${text})profile\"},\n")
  endforeach()
  set(output ${CMAKE_CURRENT_BINARY_DIR}/builtin_profiles.cpp)
  file(CONFIGURE OUTPUT ${output} @ONLY CONTENT [[
#include "profile/catalog.hpp"
std::vector<pego::ProfileSource> pego::builtin_profile_sources() { return {
@entries@}; }
]])
  target_sources(${target} PRIVATE ${output})
  set_source_files_properties(${output} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()
