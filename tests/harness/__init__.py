"""What the program tests, the system tests and the measurements share."""
