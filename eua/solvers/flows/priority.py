"""A maximum flow that serves some users before others."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from eua.arrays import Ints, sum_by
from eua.model.plan import Plan
from eua.solvers.flows.flow import Flow, Network
from eua.solvers.problem import Problem

_MOST = np.iinfo(np.int32).max  # SciPy's flows are 32-bit


def served_first(problem: Problem, slots: Ints) -> Plan:
    """Return a plan for the most users on these slots, which serves each rank before the next.

    Augmenting a flow never drops a user, so the later ranks cost the earlier ones nothing.
    """
    pairs = problem.pairs.where((slots > 0)[problem.pairs.server])
    network = Network.merged(pairs, problem.counts, problem.rank)
    edges, rank = network.pairs, problem.rank[network.example]
    sent = np.zeros(len(edges), dtype=np.int64)
    for turn in np.unique(rank)[::-1] if len(edges) else ():
        sent = _augmented(network, sent, network.size * (rank == turn), slots)
    used = sent > 0
    return Flow(network, edges, edges.user[used], edges.server[used], sent[used]).plan()


def _augmented(network: Network, sent: Ints, waiting: Ints, slots: Ints) -> Ints:
    """Return the flow on each edge once as many as possible of those `waiting` have joined it."""
    edges, groups = network.pairs, len(network.size)
    source, sink = groups + edges.n_servers, groups + edges.n_servers + 1
    heads, all_servers = groups + edges.server, groups + np.arange(edges.n_servers)
    arcs = (
        (edges.user, heads, network.size[edges.user] - sent),
        (heads, edges.user, sent),
        (np.full(groups, source), np.arange(groups), waiting),
        (
            all_servers,
            np.full_like(all_servers, sink),
            slots - sum_by(edges.server, sent, len(slots)),
        ),
    )
    tail, head, room = (np.concatenate(part) for part in zip(*arcs, strict=True))
    ends = tail.astype(np.int32), head.astype(np.int32)
    graph = csr_array((np.minimum(room, _MOST).astype(np.int32), ends), (sink + 1, sink + 1))
    more: Ints = maximum_flow(graph, source, sink).flow[edges.user, heads]
    return sent + more
