"""Sizes past which input is refused, before it can exhaust memory."""

MAX_BYTES = 200 * 1024**2
MAX_PROJECT = 4 * MAX_BYTES  # unpacked, as it holds three files and the allocations
MAX_USERS = 2_000_000
MAX_PEOPLE = 2_000_000_000  # flows are 32-bit
MAX_STEPS = 10_000
MAX_SITES = 200_000
MAX_COLUMNS = 1_000
MAX_CELLS = 40_000_000
MAX_PAIRS = 50_000_000
MAX_UNLIMITED_PAIRS = 5_000_000  # fewer, as one word can ask for every user and site together
