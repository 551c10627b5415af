"""Balanced vertex separators and disjoint paths in CONGEST.

After Mizutani's bachelor's thesis (Nagoya Institute of Technology, 2018 academic year), which
distributes an algorithm of Brandt and Wattenhofer. If the graph has an α-separator of K nodes, it
claims an (α + ε)-separator of O(K² log^(1+o(1)) n / ε) nodes in Õ(K³(poly K + ℓ)(√n + D)/ε) rounds,
where ℓ is the length of the longest path that it works on.

To read the code beside the thesis, begin with `thesis/outer_loop.py` and go down from there.

| Where | What |
|---|---|
| `separators`, `menger`, `slices` | The public functions, their results and their protocols |
| `paths/` | Disjoint paths and their bridges: chapter 2 |
| `thesis/` | The published procedure, with only its corrections: chapter 4 |
| `fast/` | The savings of the default method |
| `sequential/` | The same algorithm on one machine: chapter 3 |
| `gather` | The baseline, which sends the whole graph to one node |
| `showing` | What the nodes show to the viewer |
"""

from algorithms.separator.menger import (
    DisjointPaths,
    OnPath,
    disjoint_paths,
    disjoint_paths_protocol,
)
from algorithms.separator.separators import Separation, balanced_separator, separator_protocol
from algorithms.separator.slices import NearestCut, next_cut, previous_cut

__all__ = [
    "DisjointPaths",
    "NearestCut",
    "OnPath",
    "Separation",
    "balanced_separator",
    "disjoint_paths",
    "disjoint_paths_protocol",
    "next_cut",
    "previous_cut",
    "separator_protocol",
]
