"""A term or a goal that the methods do not know gives an error, and never a wrong answer."""

from dataclasses import dataclass, fields

import numpy as np
import pytest

from eua.errors import InputError
from eua.model.plan import Plan
from eua.model.request import Request
from eua.model.request.terms import Terms
from eua.solvers import SOLVERS, measures, optimal
from eua.solvers.clock import Clock
from eua.solvers.flows import counting
from eua.solvers.problem import Problem
from eua.solvers.search import Search, SolverFailure
from eua.solvers.strategies import refuse_if_unable
from tests.helpers import line, random_instance


@dataclass(frozen=True, eq=False)
class ProblemWithPower(Problem):
    max_watts: int | None = None


@dataclass(frozen=True, kw_only=True)
class TermsWithPower(Terms):
    max_watts: int | None = None


def search_with(kinds=1, **features):
    problem = Problem.of(random_instance(0, 12, 5, kinds=kinds))
    values = {each.name: getattr(problem, each.name) for each in fields(problem)}
    return Search(ProblemWithPower(**values | features), Clock())


@pytest.mark.parametrize("method", [optimal.solve, optimal.most_users])
@pytest.mark.parametrize("others", [{}, {"kinds": 3}, {"max_servers": 2}, {"target": 4}])
@pytest.mark.parametrize("watts", [0, 100])
def test_a_feature_that_no_method_lists_is_named_and_not_solved(method, others, watts):
    search = search_with(max_watts=watts, **others)
    with pytest.raises(SolverFailure, match=r"no method honours max_watts$"):
        method(search)
    assert not search.served


def test_a_feature_that_is_not_set_is_in_no_method_s_way():
    optimal.solve(search := search_with())
    assert search.proven and search.served


@pytest.mark.parametrize("solver", [*sorted(SOLVERS.keys() - {"optimal"}), lambda *_: []])
def test_the_other_solvers_refuse_a_term_that_they_do_not_list(solver):
    with pytest.raises(InputError, match="honours max_watts"):
        refuse_if_unable(solver, Request(TermsWithPower(max_watts=100)), shorten=True)


WORTH = np.array([1, 1, 1, 10])


def worth_lost(problem, plan, load):
    return int(WORTH.sum() - WORTH[plan.user] @ plan.count)


WEIGHTED = (worth_lost, measures.unserved, measures.cost)

THREE_LIGHT, ONE_HEAVY = Plan.of(np.array([0, 0, 1, -1])), Plan.of(np.array([-1, -1, -1, 2]))


@pytest.fixture
def problem():
    """The budget buys two small servers for three light users, or one for a heavy user."""
    servers = [(0, 50, 2), (0, 50, 2), (1000, 50, 9)]
    plain = Problem.of(line(servers, [(0, 1), (0, 1), (0, 1), (1000, 9)]))
    values = {each.name: getattr(plain, each.name) for each in fields(plain)}
    return Problem(**values | {"cost": np.array([2, 2, 3]), "max_cost": 4})


@pytest.mark.parametrize("goals", [WEIGHTED, (worth_lost, measures.cost)])
def test_people_served_so_far_give_no_bound_on_the_cost_of_a_weighted_optimum(problem, goals):
    search = Search(problem, Clock(), goals=goals)
    assert search.offer(THREE_LIGHT)
    assert (search.served, search.least_served) == (3, 0)
    counting.bound_cost(search)
    optimal.solve(by_people := Search(problem, Clock()))
    assert (by_people.served, by_people.cost_bound) == (3, 4)
    search.follow(by_people)
    assert search.offer(ONE_HEAVY)
    assert search.served == 1 and search.cost_bound <= search.cost == 3


def test_bounds_on_a_weighted_optimum_do_not_limit_the_people_that_any_plan_serves(problem):
    search = Search(problem, Clock(), goals=WEIGHTED)
    search.offer(ONE_HEAVY)
    search.bound(worth_lost, 3)
    search.bound(measures.unserved, 3)
    search.bound_cost(3)
    assert search.proven and not search.users_proven
    assert search.most_served >= THREE_LIGHT.total


def test_methods_for_the_usual_goals_do_not_take_a_weighted_one(problem):
    with pytest.raises(SolverFailure, match="worth_lost"):
        optimal.solve(Search(problem, Clock(), goals=WEIGHTED))
