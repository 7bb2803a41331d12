"""The benchmarks of planning against demand."""
