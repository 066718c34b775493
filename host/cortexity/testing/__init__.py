"""Hardware-in-the-loop tests: a pytest plug-in, its helpers, and the conformance suite."""

from cortexity.testing._helpers import assert_agrees, measure, random_recording

__all__ = ["assert_agrees", "measure", "random_recording"]
