"""The fixed-point measures. Samples are an array("h") of 2 to 4096."""

from array import array

MEDIAN: int
MEAN: int
MIDPOINT: int
TIES_HIGH: int
TIES_LOW: int

def phrases(samples: array[int], threshold: int = ..., ties: int = ..., /) -> int: ...
def lempel_ziv(samples: array[int], threshold: int = ..., ties: int = ..., /) -> float: ...
def higuchi(samples: array[int], kmax: int = 8, kmin: int = 1, /) -> float | None: ...
