cmake_minimum_required(VERSION 3.22)
project(damping LANGUAGES CXX)

find_package(devia 1.0 REQUIRED)
add_executable(damping damping.cpp)
target_link_libraries(damping PRIVATE devia::devia)
