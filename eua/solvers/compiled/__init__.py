"""The local searches' inner loops, which Numba compiles. See docs/methods.md.

Each module has a `State` of arrays, a function that builds one, and a kernel `(state, steps)`.
Kernels are plain Python that allocates nothing, and give the same result compiled or not.
"""
