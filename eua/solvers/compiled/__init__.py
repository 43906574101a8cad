"""The local searches' inner loops, which Numba compiles. See docs/methods.md.

Each module has a state of arrays, `start` to build one, and the kernel `walk(state, steps)`.
Kernels are plain Python that allocates nothing, and give the same result compiled or not.
A state's `now` holds the single numbers that change, and `example` gives a state to compile for.
"""
