"""Starts and watches the real parts that the tests and the benchmark use."""
