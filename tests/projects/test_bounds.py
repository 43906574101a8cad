"""Bounds from a file are called so, and nothing is proven from them."""

import json

import pytest

import eua
from eua.projects.saving import project_of_result
from eua.reports import narrative
from eua.solvers.engine import resume, with_short_links
from tests.helpers import line
from tests.projects.files import as_file, edited

CITY = line([(0, 100, 2), (10, 100, 2), (20, 100, 4)], [(0, 1)] * 4, price=[1, 1, 1])


def opened(result, **values):
    project = edited(project_of_result(result, {}), "answers/plan.json", values)
    return eua.open_project(as_file(project)).result


def claimed(assignment, **bounds):
    """Return a poor plan from a file whose bounds call it optimal."""
    return opened(eua.Result(instance=CITY, solver="optimal", assignment=assignment, **bounds))


def test_every_output_says_whose_word_the_bounds_are(tmp_path):
    result = opened(eua.solve(CITY))
    texts = [result.summary()]
    for name in ("plan.html", "plan.svg", "plan.geojson"):
        eua.write_result(result, tmp_path / name)
        texts.append((tmp_path / name).read_text(encoding="utf-8"))
    figures = json.loads(texts.pop())["eua"]
    assert figures["bounds_from_file"] and not figures["optimal"] and figures["hired_bound"] == 1
    for text in texts:
        assert "bounds from its file" in text and "Proven optimal" not in text


def test_a_target_is_out_of_reach_only_by_the_file():
    assert "cannot be reached, by its file" in opened(eua.solve(CITY, serve=9)).summary()


@pytest.mark.parametrize(
    ("assignment", "bounds"),
    [
        ([0, 0, 1, 1], {"allocated_bound": 4, "hired_bound": 2}),
        ([0, -1, -1, -1], {"allocated_bound": 1, "hired_bound": 1}),
        ([0, 0, 1, 1], {"allocated_bound": 4, "cost_bound": 2, "objective": "cost"}),
    ],
)
def test_solving_on_trusts_no_bound(assignment, bounds):
    poor = claimed(assignment, **bounds)
    best = resume(poor, time_limit=10)
    assert not poor.optimal and not with_short_links(poor, 1).optimal
    assert (best.allocated, best.hired, best.optimal) == (4, 1, True)
    assert "bounds_from_file" not in best.to_dict()


def test_solving_on_trusts_no_claim_about_failures():
    unsafe = eua.Result(instance=CITY, solver="optimal", assignment=[2] * 4, survive_failure=True)
    usual = {"users": list(CITY.user_ids), "servers": ["s3"] * 4, "people": [1] * 4}
    failures = {"usual": usual, "moves": {}, "needed": {}, "unavoidable": {"s3": 4}}
    failures |= {"is_complete": True, "worst_loss_bound": 4}
    for solver in ("optimal", "greedy"):
        false = opened(unsafe, failures=failures, solver=solver)
        assert false.avoidable_loss == 0 and false.to_dict()["bounds_from_file"]
        assert narrative.price_of_safety(unsafe, false).endswith("by its file")
        best = resume(false, time_limit=10)
        assert (best.hired, best.worst_loss, best.optimal) == (3, 0, True)


def test_fragility_trusts_no_bound():
    towns = line([(0, 100, 1), (5000, 100, 1)], [(0, 1), (5000, 1)])
    plan = {"instance": towns, "solver": "optimal", "assignment": [0, -1]}
    false = opened(eua.Result(**plan, allocated_bound=1, hired_bound=1))
    assert eua.fragility(false).equals(eua.fragility(eua.Result(**plan)))
    assert eua.fragility(false)["lost_with_hiring"].tolist() == [0]
