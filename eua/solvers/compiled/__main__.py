"""Compiles the kernels ahead of their first use."""

from eua.solvers.compiled.loading import compile_ahead

if __name__ == "__main__":
    compile_ahead()
