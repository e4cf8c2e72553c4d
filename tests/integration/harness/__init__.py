"""What the integration tests, the system tests and the benchmark have in common."""
