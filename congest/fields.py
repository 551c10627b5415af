"""The fields that both the Python engine and the compiled fast path use.

Each class here is the base of one class of the engine. Where the fast path is in use, a C class
with the same fields takes its place, so that compiled code reads them without a look-up.
"""

from typing import TYPE_CHECKING

from congest import compiled

fastpath = compiled.load()

if TYPE_CHECKING or fastpath is None:

    class AccountFields:
        """The base of `Account`."""

        __slots__ = ("bits", "max_message_bits", "messages", "sent_at")

    class MediumFields:
        """The base of `Medium`."""

        __slots__ = ("mail", "observed", "round")

    class WaitFields:
        """The base of `Wait`."""

        __slots__ = ("until",)

    class NodeFields:
        """The base of `Node`."""

        __slots__ = (
            "_account", "_alarm", "_engine", "_generator", "_id", "_neighbors", "_outbox",
            "_reach", "_rng", "_sent_at", "input", "output",
        )  # fmt: skip

else:
    AccountFields, MediumFields = fastpath.AccountFields, fastpath.MediumFields
    WaitFields, NodeFields = fastpath.WaitFields, fastpath.NodeFields
