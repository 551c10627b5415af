"""Consensus on a complete network, with up to f faulty nodes.

Each node starts with a value in `node.input`, and all correct nodes must decide on the same one.
`flood_set` survives crashes. `phase_king` and `eig` survive Byzantine nodes, which may lie.
"""

from algorithms.consensus.flooding import flood_set
from algorithms.consensus.gathering import eig
from algorithms.consensus.kings import phase_king

__all__ = ["eig", "flood_set", "phase_king"]
