"""The tuning constants that several methods share. Any other stands beside its one use.

None of them can make an answer wrong. They decide only how soon a good one is found or proven.
"""

MANY_SERVERS = 300
"""With more servers than this a problem is a city, whose proof may not come within a time limit.

A quick, good answer then comes first. The paper's 125 sites are well below it.
"""

DIVES = 3
"""How often a relaxation is rounded by fixing its largest fractions. Each dive adds new rows."""

POLL_SECONDS = 0.01
"""How long a thread waits for another before it reads the clock, which nobody can notice."""
