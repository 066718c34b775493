cmake_minimum_required(VERSION 3.13)
project(cortexity_examples C CXX)

add_subdirectory(.. cortexity)

add_executable(measure measure.c)
target_link_libraries(measure PRIVATE cortexity::kernels)

add_executable(meter meter.c)
target_link_libraries(meter PRIVATE cortexity::kernels)

add_executable(port port.cpp)
target_link_libraries(port PRIVATE cortexity::core)
