"""From a parsed family to its graph."""

from dataclasses import replace

import numpy as np

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.families.spec import Spec
from roundlab_core.errors import InputError


def generate(spec: Spec, seed: int) -> EdgeArrays:
    """The edges, each once. Weights are drawn last, so asking for them changes no edge."""
    family = spec.family
    if family.build is None:
        raise InputError(f"{family.usage} is a diagram for `roundlab run hinge`, not a graph")
    seed = seed if spec.seed is None else spec.seed
    # The name keeps these draws apart from those of a runtime that has the same seed.
    rng = np.random.default_rng([*family.name.encode(), int(seed < 0), abs(seed)])
    edges = family.build(*spec.sizes, **spec.parameters, **({"rng": rng} if family.random else {}))
    if spec.weights is None:
        return edges
    return replace(edges, weights=rng.integers(1, spec.weights + 1, size=len(edges.u)))
