"""The textbook CONGEST algorithms. Each is a protocol for ``congest.run``."""

from algorithms.classic.all_pairs import apsp
from algorithms.classic.anonymous import anonymous_election
from algorithms.classic.baswana_sen import spanner
from algorithms.classic.distances import bellman_ford
from algorithms.classic.flooding import flood_max
from algorithms.classic.gallager_humblet_spira import ghs
from algorithms.classic.polynomials import linial
from algorithms.classic.rings import hirschberg_sinclair, lcr
from algorithms.classic.rooted import cole_vishkin
from algorithms.classic.search import bfs
from algorithms.classic.spanning import mst
from algorithms.classic.symmetry import coloring, matching, mis
from algorithms.classic.weights import whole_weights

__all__ = [
    "anonymous_election",
    "apsp",
    "bellman_ford",
    "bfs",
    "cole_vishkin",
    "coloring",
    "flood_max",
    "ghs",
    "hirschberg_sinclair",
    "lcr",
    "linial",
    "matching",
    "mis",
    "mst",
    "spanner",
    "whole_weights",
]
