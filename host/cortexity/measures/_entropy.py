from cortexity.reference._entropy import permutation_entropy, sample_entropy

__all__ = ["permutation_entropy", "sample_entropy"]
