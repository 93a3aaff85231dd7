# Builds and installs the C library. The rest of the project needs only `dotnet`.
cmake_minimum_required(VERSION 3.20)
file(STRINGS Directory.Build.props version_line REGEX "<Version>")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(MicrogridEngine VERSION ${version} LANGUAGES C)

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)
if(WIN32)
  message(FATAL_ERROR "The C library is built for Linux and macOS only.")
endif()
find_program(DOTNET dotnet REQUIRED)

# Compiled ahead of time, the vector code uses only the instructions that are named here.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(default_instructions x86-64-v3)
endif()
set(MICROGRID_INSTRUCTION_SET "${default_instructions}" CACHE STRING "The instructions that the library requires; empty for any processor")

set(library_name libmicrogrid${CMAKE_SHARED_LIBRARY_SUFFIX})
set(published ${PROJECT_BINARY_DIR}/published)
set(library ${PROJECT_BINARY_DIR}/lib/${library_name})
set(highs ${PROJECT_BINARY_DIR}/lib/microgrid/libhighs${CMAKE_SHARED_LIBRARY_SUFFIX})
file(GLOB_RECURSE sources CONFIGURE_DEPENDS engine/*.cs interop/*.cs native/*.cs engine/*.csproj interop/*.csproj native/*.csproj)
add_custom_command(
  OUTPUT ${library} ${highs}
  COMMAND ${DOTNET} publish ${PROJECT_SOURCE_DIR}/native --nologo -c Release --use-current-runtime -o ${published} --artifacts-path ${PROJECT_BINARY_DIR}/artifacts
          -p:PublishAot=true -p:RunAnalyzers=false -p:IlcInstructionSet=${MICROGRID_INSTRUCTION_SET}
  COMMAND ${CMAKE_COMMAND} -E copy ${published}/${library_name} ${library}
  COMMAND ${CMAKE_COMMAND} -E copy ${published}/libhighs${CMAKE_SHARED_LIBRARY_SUFFIX} ${highs}
  DEPENDS ${sources} Directory.Build.props Directory.Packages.props
  VERBATIM)
add_custom_target(microgrid_library ALL DEPENDS ${library} ${highs})

add_library(MicrogridEngine::microgrid SHARED IMPORTED GLOBAL)
set_target_properties(MicrogridEngine::microgrid PROPERTIES
  IMPORTED_LOCATION ${library} IMPORTED_SONAME ${library_name} INTERFACE_INCLUDE_DIRECTORIES ${PROJECT_SOURCE_DIR}/native/include)
add_dependencies(MicrogridEngine::microgrid microgrid_library)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/MicrogridEngine)
file(RELATIVE_PATH prefix_from_pkgconfig ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
configure_file(native/cmake/microgrid.pc.in microgrid.pc @ONLY)
configure_package_config_file(native/cmake/MicrogridEngineConfig.cmake.in MicrogridEngineConfig.cmake
  INSTALL_DESTINATION ${package_folder} PATH_VARS CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(MicrogridEngineConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(PROGRAMS ${library} TYPE LIB)
install(PROGRAMS ${highs} DESTINATION ${CMAKE_INSTALL_LIBDIR}/microgrid)
install(FILES native/include/microgrid.h TYPE INCLUDE)
install(FILES LICENSE THIRD-PARTY-NOTICES.md TYPE DOC)
install(FILES ${PROJECT_BINARY_DIR}/microgrid.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(FILES ${PROJECT_BINARY_DIR}/MicrogridEngineConfig.cmake ${PROJECT_BINARY_DIR}/MicrogridEngineConfigVersion.cmake DESTINATION ${package_folder})

if(PROJECT_SOURCE_DIR STREQUAL CMAKE_SOURCE_DIR)
  enable_testing()
  add_compile_options(-Wall -Wextra -Wpedantic -Werror)
  add_subdirectory(examples/c)
  add_test(NAME example COMMAND site)
  set_tests_properties(example PROPERTIES PASS_REGULAR_EXPRESSION "cost 17.00\ndiesel kW: 50 0 0 0\nnow: 50 kW\n")

  find_package(Threads REQUIRED)
  add_executable(c_tests tests/native/c_tests.c)
  target_link_libraries(c_tests MicrogridEngine::microgrid Threads::Threads m)
  foreach(test solving bad_arguments buffers control cancelling two_threads)
    add_test(NAME ${test} COMMAND c_tests ${test})
  endforeach()
endif()
