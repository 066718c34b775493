"""The measures at the speed of the C kernels. `cortexity.reference` defines them."""
