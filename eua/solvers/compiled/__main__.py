"""Compiles the kernels ahead of their first use."""

import sys

from eua.solvers.compiled import loading

if __name__ == "__main__":
    if loading.TEMPORARY_FLAG in sys.argv:
        loading.lend_temporary_cache()
    else:
        loading.compile_ahead()
