"""From a parsed family to its graph or array."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.families.registry import InputKind
from roundlab.inputs.families.sequences import Values
from roundlab.inputs.families.spec import Spec
from roundlab_core.errors import InputError

_KINDS: dict[InputKind, str] = {
    "graph": "a graph",
    "array": "an array",
    "trapezoids": "a diagram for `roundlab run hinge`",
}


def generate_graph(spec: Spec, seed: int) -> EdgeArrays:
    """Build the edges, each once. Weights are drawn last, so asking for them changes no edge."""
    rng = random_source(spec, seed)
    edges: EdgeArrays = _build(spec, "graph", rng)
    if spec.weights is None:
        return edges
    return replace(edges, weights=rng.integers(1, spec.weights + 1, size=len(edges.u)))


def generate_array(spec: Spec, seed: int) -> Values:
    """Build the values of a family of arrays."""
    values: Values = _build(spec, "array", random_source(spec, seed))
    return values


def random_source(spec: Spec, seed: int) -> Generator:
    """Make the generator that a family draws from. The spec's own seed outranks the run's."""
    seed = seed if spec.seed is None else spec.seed
    # The name keeps these draws apart from those of a runtime that has the same seed.
    return np.random.default_rng([*spec.family.name.encode(), int(seed < 0), abs(seed)])


def _build(spec: Spec, kind: InputKind, rng: Generator) -> Any:
    family = spec.family
    if family.input != kind:
        raise InputError(f"{family.usage} is {_KINDS[family.input]}, not {_KINDS[kind]}")
    if family.build is None:
        return spec.inline
    chance = {"rng": rng} if family.random else {}
    return family.build(*spec.sizes, **spec.parameters, **chance)
