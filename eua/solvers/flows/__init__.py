"""One workload: flows, counting, reduction, cuts and swaps."""
