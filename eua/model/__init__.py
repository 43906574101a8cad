"""The problem and its answers, frozen and checked on construction."""
