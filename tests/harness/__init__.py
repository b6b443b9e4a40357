"""What the program tests, the command-line tests and the benchmarks share."""
