cmake_minimum_required(VERSION 3.13)
project(cortexity_kernels C)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(cortexity_kernels STATIC ${sources})
add_library(cortexity::kernels ALIAS cortexity_kernels)
target_include_directories(cortexity_kernels PUBLIC .)
target_compile_features(cortexity_kernels PUBLIC c_std_99)
