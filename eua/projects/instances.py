"""The instance that a setup makes of a dataset."""

import re
from dataclasses import replace
from hashlib import blake2b

import numpy as np

from eua.arrays import largest_remainder, marked
from eua.model.instance import Instance, replaced
from eua.model.instance.generated import flat_price_note
from eua.model.instance.newcomers import fresh_ids
from eua.model.request.changes import Changes
from eua.projects.setup import Setup
from eua.scenarios.dataset import Dataset, gives
from eua.scenarios.generate import build_scenario
from eua.scenarios.period import Period, build_period
from eua.words import money

_PRICE_STEPS = 50  # a scaled price is whole fiftieths of the flat one, so that sums are exact


def original_instance(dataset: Dataset, setup: Setup) -> Instance:
    """Return the instance before any change. Of users with times, it is the busiest step."""
    if dataset.steps is None:
        return _completed(build_scenario(dataset, setup.settings), setup)
    period = build_period(dataset, setup.settings)
    instance = period.instances[period.busiest]
    time = re.sub(r"T(\d\d:\d\d)(:00)?", r" \1", period.steps.times[period.busiest])
    words = f"Only the busiest step, {time}"
    return _completed(replaced(instance, instance.coverage, changes=(words,)), setup)


def changed(original: Instance, dataset: Dataset, setup: Setup) -> Instance:
    """Return the instance after the setup's changes."""
    instance = applicable(setup.changes, original).applied_to(original)
    has_generated_prices = setup.settings.draw_prices and not gives(dataset.sites, "price")
    if has_generated_prices and setup.priced_for and setup.price:
        return _with_scaled_prices(instance, setup.priced_for, setup.price)
    return instance


def changed_period(period: Period, dataset: Dataset, setup: Setup) -> Period:
    """Return the period with the setup's changes at every step."""
    return period.changed(lambda step: changed(_completed(step, setup), dataset, setup))


def site_ids(original: Instance, changes: Changes) -> list[str]:
    """Return the ids of the added sites."""
    return fresh_ids(original.server_ids, ["new"] * len(changes.sites)) if changes.sites else []


def absent_ids(changes: Changes, original: Instance) -> set[str]:
    """Return the ids that the changes name, but that the scenario has left out."""
    named = {*changes.without, *changes.require, *dict(changes.sizes)}
    return named and named - {*original.server_ids, *site_ids(original, changes)}


def applicable(changes: Changes, original: Instance) -> Changes:
    """Return the changes without those to servers that the scenario has left out."""
    absent = absent_ids(changes, original)
    return replace(
        changes,
        sizes=tuple(size for size in changes.sizes if size[0] not in absent),
        without=tuple(key for key in changes.without if key not in absent),
        require=tuple(key for key in changes.require if key not in absent),
    )


def _completed(instance: Instance, setup: Setup) -> Instance:
    return _with_must_serve(_with_flat_price(instance, setup), setup)


def _with_must_serve(instance: Instance, setup: Setup) -> Instance:
    """Return the instance with the setup's share of users who must be served, unless it has some.

    The seed and a user's id decide, so the same users are chosen in any sample and at every step.
    """
    if instance.must_serve is not None or not setup.must_serve:
        return instance
    texts = (f"must serve {setup.settings.seed} {key}" for key in instance.user_ids)
    digests = (blake2b(each.encode(errors="replace"), digest_size=4).digest() for each in texts)
    chosen = np.frombuffer(b"".join(digests), ">u4") / 2**32 < setup.must_serve / 100
    note = f"Users who must be served were generated: about {setup.must_serve:g}%, at random."
    return replaced(instance, instance.coverage, must_serve=chosen, notes=(*instance.notes, note))


def _with_flat_price(instance: Instance, setup: Setup) -> Instance:
    if instance.price is not None or not setup.price:
        return instance
    note = flat_price_note(setup.price)
    prices = np.full(instance.n_servers, setup.price)
    return replaced(instance, instance.coverage, price=prices, notes=(*instance.notes, note))


def _with_scaled_prices(instance: Instance, server_ids: tuple[str, ...], price: float) -> Instance:
    """Return the instance with its prices scaled, so that these servers cost `price` on average."""
    chosen, generated = marked(instance.server_ids, server_ids), np.asarray(instance.price)
    if not generated[chosen].any():
        return instance
    parts = np.round(_PRICE_STEPS * generated / generated[chosen].mean())
    parts[chosen] = largest_remainder(_PRICE_STEPS * int(chosen.sum()), generated[chosen])
    note = f"They were scaled so that a plan with the fewest servers pays {money(price)} for each."
    prices = np.round(parts * price / _PRICE_STEPS, 12)
    return replaced(instance, instance.coverage, price=prices, notes=(*instance.notes, note))
