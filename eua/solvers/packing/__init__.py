"""Mixed workloads: patterns, the compact program and local search."""
