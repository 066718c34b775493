"""What the measures cost."""
