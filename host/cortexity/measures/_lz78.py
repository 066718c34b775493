from cortexity.reference._lz78 import lz78, lz78_count

__all__ = ["lz78", "lz78_count"]
