cmake_minimum_required(VERSION 3.13)
project(cortexity_examples C CXX)

add_subdirectory(.. cortexity)

add_executable(measure measure.c)
target_link_libraries(measure PRIVATE cortexity::kernels)

add_executable(meter meter.c)
target_link_libraries(meter PRIVATE cortexity::kernels)

# These need a model. Make it in this build's folder with `cortexity model-header`.
foreach(name depth seizure state)
  if(EXISTS "${CMAKE_CURRENT_BINARY_DIR}/${name}_model.h")
    add_executable(${name} models/${name}.c)
    target_include_directories(${name} PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
    target_link_libraries(${name} PRIVATE cortexity::kernels)
  endif()
endforeach()

add_executable(port port.cpp)
target_link_libraries(port PRIVATE cortexity::core)
