"""Groups of recordings, and their statistics."""
