"""What people see of a running stream."""
