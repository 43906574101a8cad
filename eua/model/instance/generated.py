"""Which of an instance's values were generated, as its notes record."""

from eua.model.instance import Instance
from eua.words import money

MELBOURNE, STAND_IN = "Melbourne CBD", "synthetic stand-in"  # the names of those datasets
_NO_PRICES = "No prices were given"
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


def doubtful_parts(instance: Instance) -> list[str]:
    """Return the generated parts, or none for Melbourne, where to generate is the paper's way."""
    return [] if instance.dataset.endswith((MELBOURNE, STAND_IN)) else generated_parts(instance)


def flat_price_note(price: float) -> str:
    return f"{_NO_PRICES}: each server costs {money(price)} an hour."


def has_a_flat_price(instance: Instance) -> bool:
    """True if one price was assumed for every server, as the data has none."""
    return any(note.startswith(_NO_PRICES) for note in instance.notes)
