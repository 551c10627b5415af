"""Cole and Vishkin's 3-colouring of rooted trees and oriented rings, in O(log* n) rounds."""

from congest import Node, Protocol


def cole_vishkin(node: Node) -> Protocol[int]:
    """Colour with three colours. ``node.input`` is the parent's ID, or None at a root.

    Every edge must join a node to its parent. In a ring, the parent is the next node round.

    Parameters
    ----------
    node : Node

    Returns
    -------
    int
        A colour from 0 to 2.
    """
    parent, color, colors = node.input, node.id, 2**node.id_bits
    node.show(color=color, edges=None if parent is None else {parent: "parent"})
    while colors > 6:  # Keep the first bit that differs from the parent's, and its place.
        node.broadcast(color)
        inbox = yield None
        differing = 1 if parent is None else color ^ inbox[parent]
        place = (differing & -differing).bit_length() - 1  # Of the lowest bit that is set.
        color, colors = 2 * place + (color >> place & 1), 2 * (colors - 1).bit_length()
        node.show(color=color, caption=f"At most {colors} colours are left")
    for spare in range(3, colors):
        node.broadcast(color)
        inbox = yield None  # Shift down, so that the neighbours show two colours at most.
        color = min({0, 1} - {color}) if parent is None else inbox[parent]
        node.broadcast(color)
        inbox = yield None
        if color == spare:
            color = min({0, 1, 2}.difference(inbox.values()))
        node.show(color=color, caption=f"Colour {spare} is gone")
    node.show(role=f"colour {color}")
    return color


def cole_vishkin_by_name(node: Node) -> Protocol[int]:
    """The same where the input cannot hold IDs: it is a name and the parent's name, or None."""
    name, parents_name = node.input
    with node.phase("find parent"):
        node.broadcast(name)
        names = yield None
    node.input = next((other for other in names if names[other] == parents_name), None)
    with node.phase("colour"):
        return (yield from cole_vishkin(node))
