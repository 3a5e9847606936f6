# Fails the build of `target` if `folder` includes a folder other than those that follow.
function(check_includes target folder)
  file(GLOB files CONFIGURE_DEPENDS ${folder}/*.cpp ${folder}/*.hpp)
  list(JOIN ARGN "," uses)
  set(script ${PROJECT_SOURCE_DIR}/cmake/CheckIncludes.cmake)
  add_custom_command(OUTPUT ${target}.checked DEPENDS ${files} ${script} COMMENT "Checking the includes of ${folder}"
    COMMAND ${CMAKE_COMMAND} -DSOURCES=${CMAKE_CURRENT_SOURCE_DIR} -DFOLDER=${folder} -DUSES=${uses} -P ${script}
    COMMAND ${CMAKE_COMMAND} -E touch ${target}.checked)
  target_sources(${target} PRIVATE ${target}.checked)
endfunction()

# Each folder is a library. USES lists every other folder that it may include, and LINKS its outside libraries.
function(pego_library folder)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES;LINKS")
  string(REPLACE / _ name pego_${folder})
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(${name} STATIC ${sources})
  check_includes(${name} ${folder} ${arg_USES})
  list(TRANSFORM arg_USES REPLACE / _)
  list(TRANSFORM arg_USES PREPEND pego_)
  target_include_directories(${name} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${name} PUBLIC ${arg_USES} PRIVATE ${arg_LINKS})
endfunction()

# These know nothing of PEGO, the settings file or the journal.
pego_library(support)
pego_library(program USES support)
pego_library(tomlfile USES support LINKS tomlplusplus::tomlplusplus)
pego_library(modbus USES support LINKS PkgConfig::libmodbus)
pego_library(mqtt USES support LINKS PahoMqttCpp::paho-mqttpp3)
pego_library(transfer USES support LINKS CURL::libcurl)

pego_library(profile USES support tomlfile modbus)
pego_library(language USES support tomlfile)
pego_library(config USES support tomlfile modbus mqtt profile language)
pego_library(domain USES support modbus profile)
pego_library(interface USES support mqtt domain)

pego_library(engine/polling USES support modbus profile config domain)
pego_library(engine/commands USES support modbus profile config domain engine/polling)
pego_library(engine USES support modbus domain engine/polling engine/commands)
pego_library(events USES support profile config domain interface)
pego_library(journal USES support config domain events LINKS SQLite::SQLite3)
pego_library(report USES support profile language config interface journal)
pego_library(homeassistant USES support config domain interface)
pego_library(gateway USES support modbus mqtt profile config domain interface engine events journal homeassistant)

pego_library(client USES support mqtt interface)
pego_library(notify/policy USES support language config domain interface client)
pego_library(notify/services USES support config interface transfer notify/policy)
pego_library(notify USES support program mqtt language config client transfer notify/policy notify/services)

pego_library(simulator USES support modbus profile)
pego_library(commissioning USES support tomlfile modbus profile config domain engine engine/polling engine/commands)
pego_library(cli USES support config client report commissioning)
pego_library(app USES support program mqtt profile config interface language engine/polling report client gateway simulator commissioning cli)

add_executable(pego2mqtt app/main.cpp)
target_link_libraries(pego2mqtt PRIVATE pego_app CLI11::CLI11)
set_target_properties(pego2mqtt PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} UNITY_BUILD OFF)

# What `pego2mqtt <folder>` hands over to.
function(pego_companion folder)
  add_executable(pego2mqtt-${folder} ${folder}/main.cpp)
  target_link_libraries(pego2mqtt-${folder} PRIVATE pego_${folder})
  set_target_properties(pego2mqtt-${folder} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} UNITY_BUILD OFF)
  install(TARGETS pego2mqtt-${folder} DESTINATION libexec/pego2mqtt)
endfunction()
pego_companion(notify)

include(${PROJECT_SOURCE_DIR}/cmake/EmbedFiles.cmake)
embed_files(pego_profile builtin_profile_sources ${PROJECT_SOURCE_DIR}/config/profiles/*.toml)
embed_files(pego_language language_files language/*.toml)
embed_files(pego_report report_styles report/*.css)
target_link_libraries(pego_support PUBLIC fmt::fmt spdlog::spdlog nlohmann_json::nlohmann_json Threads::Threads)
target_compile_definitions(pego_support PUBLIC PEGO_VERSION="${PROJECT_VERSION}")
set_source_files_properties(modbus/exact_baud.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
