find_package(GTest REQUIRED)

file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.cpp)
add_executable(unit_tests ${unit_sources})
target_link_libraries(unit_tests PRIVATE pego_gateway pego_report pego_simulator pego_commissioning GTest::gmock
                                         GTest::gtest_main)
# Optimising thousands of assertion macros takes longer than running them; the rig does the running.
target_compile_options(unit_tests PRIVATE -O0)
set_source_files_properties(unit/rig.cpp unit/wire.cpp PROPERTIES COMPILE_OPTIONS -O2)
set_target_properties(unit_tests PROPERTIES UNITY_BUILD_BATCH_SIZE 8)
add_test(NAME unit_tests COMMAND unit_tests)

# Without PEGO_FUZZ the targets are only compiled, so that they cannot rot. See scripts/fuzz.
foreach(name reply_reader command_parser)
  if(PEGO_FUZZ)
    add_executable(fuzz_${name} fuzz/${name}.cpp)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(fuzz_${name} OBJECT fuzz/${name}.cpp)
  endif()
  target_link_libraries(fuzz_${name} PRIVATE pego_mqtt pego_simulator)
endforeach()
