"""Which of an instance's values were generated, as its notes record."""

from eua.model.instance import Instance

MELBOURNE, STAND_IN = "Melbourne CBD", "synthetic stand-in"  # the names of those datasets
# The note about each generated part opens with these words, so that files keep the record too.
OPENINGS = {
    "sites": "No sites were given",
    "users": "No users were given",
    **{part: f"{part.title()} were generated" for part in ("radii", "capacities", "prices")},
}


def generated_parts(instance: Instance) -> list[str]:
    """Return which of the sites, users, radii, capacities and prices were generated."""
    notes = instance.notes
    return [part for part, words in OPENINGS.items() if any(n.startswith(words) for n in notes)]


def is_the_papers_city(instance: Instance) -> bool:
    """True for Melbourne and its stand-in, where to generate is the paper's own method."""
    return instance.dataset.endswith((MELBOURNE, STAND_IN))
