"""What a user chooses about a stream."""
