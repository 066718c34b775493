# The firmware core and the ADC drivers. It brings cortexity::kernels with it.
cmake_minimum_required(VERSION 3.13)
project(cortexity_core C)

if(NOT TARGET cortexity_kernels)
    add_subdirectory(../c_kernels c_kernels)
endif()

file(GLOB sources CONFIGURE_DEPENDS core/*.c drivers/*.c)
add_library(cortexity_core STATIC ${sources})
add_library(cortexity::core ALIAS cortexity_core)
target_include_directories(cortexity_core PUBLIC core drivers)
target_link_libraries(cortexity_core PUBLIC cortexity::kernels)
