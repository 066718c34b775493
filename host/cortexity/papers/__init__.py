"""The five papers, and their results reproduced."""
