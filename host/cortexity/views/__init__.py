"""What people see of a stream."""
