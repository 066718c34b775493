# For FetchContent: gives cortexity::kernels and cortexity::core.
cmake_minimum_required(VERSION 3.13)
project(cortexity C)

add_subdirectory(device)
