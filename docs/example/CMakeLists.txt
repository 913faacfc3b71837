cmake_minimum_required(VERSION 3.18)
project(exponents LANGUAGES C)

find_package(feigen 0.1 REQUIRED)
add_executable(exponents exponents.c)
target_link_libraries(exponents PRIVATE feigen::feigen)
