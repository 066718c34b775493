"""The numpy twin of a stream, and the verdict on it."""
