cmake_minimum_required(VERSION 3.20)
project(site C)

if(NOT TARGET MicrogridEngine::microgrid)
  find_package(MicrogridEngine REQUIRED)
endif()

add_executable(site site.c)
target_link_libraries(site MicrogridEngine::microgrid)
