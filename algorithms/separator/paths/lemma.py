"""k disjoint paths, or a cut of fewer nodes (thesis, Lemma 1 and Corollaries 1 to 3).

The paths are added one at a time, each in Õ(poly k) SA rounds.

Before: every node knows its role and those of its neighbours.
After: every path node knows its step and its place, and whether it is in the cut if there is one.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from algorithms.separator import showing
from algorithms.separator.paths.augmenting import Leg, find_path
from algorithms.separator.paths.bridges import Bridges, find_bridges
from algorithms.separator.paths.flow import Flow, number_paths
from algorithms.separator.paths.search import F, Task, search_together
from algorithms.separator.paths.segments.merging import Segments, merge_segments
from algorithms.separator.paths.segments.trace_back import augment_by_labels
from algorithms.separator.paths.splicing import splice
from congest import Protocol


class SmallerCut(NamedTuple):
    """The end of a search for paths that found fewer than were wanted."""

    bridges: Bridges
    """The bridges of the paths that it did find."""
    in_cut: bool
    """Whether this node is in the smallest cut that is nearest to the sources."""


def paths_or_cut(flow: Flow, wanted: float, search: str) -> Protocol[SmallerCut | None]:
    """Add paths until there are as many as wanted (None), or until there can be no more."""
    while flow.k < wanted:
        bridges = yield from find_bridges(flow)
        with flow.tree.node.phase("paths"):
            found, segments = yield from search_hops(flow, bridges, find_path, search)
            if found.legs is None:
                return SmallerCut(bridges, flow.is_on(found.cut))
            yield from augment(flow, bridges, found.legs, segments)
            yield from number_paths(flow)
    return None


def search_hops(
    flow: Flow, bridges: Bridges, task: Task[F], search: str
) -> Protocol[tuple[F, Segments | None]]:
    """Do a task together, merging segments first if it would otherwise take too long."""
    max_iterations = math.inf
    if flow.k and search != "sweep":
        # Under auto, a search may go on for about as long as merging the segments would take.
        max_iterations = (flow.k + 1) * flow.tree.word if search == "auto" else 0
    findings = yield from search_together(flow, bridges, task, max_iterations=max_iterations)
    segments = None
    if findings is None:
        segments = yield from merge_segments(flow, bridges)
        findings = yield from search_together(flow, bridges, task, shortcuts=segments.shortcuts)
    assert findings is not None
    return findings, segments


def augment(
    flow: Flow, bridges: Bridges, legs: tuple[Leg, ...], segments: Segments | None
) -> Protocol[None]:
    """Reroute the paths into one more. They must then be numbered anew."""
    before = () if flow.step is None else flow.path_neighbors()
    if segments is None:
        yield from splice(flow, bridges, legs)
    else:  # These legs may be shortcuts, which say where one can get but not how.
        yield from augment_by_labels(flow, bridges, segments.partitions)
    flow.k += 1
    if flow.step is not None:
        showing.rerouted(flow.tree.node, flow.path_neighbors(), before)
    showing.caption(flow.tree, "An augmenting path through the bridges gives path {}", flow.k)
