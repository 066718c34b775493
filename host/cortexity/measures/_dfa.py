from cortexity.reference._dfa import dfa, dfa_curve

__all__ = ["dfa", "dfa_curve"]
