"""What can go wrong in a run: `Faults`, and the table that describes each of its fields.

To add a kind of fault, give `Faults` a field and `KINDS` a row. Its validation, its flag and its
help follow from the row, and traces and the viewer show whichever `events` it causes.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from congest.errors import brief
from congest.faults import flags, shapes
from congest.faults.flags import Flag
from congest.faults.turn import Turn
from roundlab_core.errors import InputError

if TYPE_CHECKING:  # The command line reads this table for its help, which needs no engine.
    from congest.faults.injector import Injector


@dataclass(frozen=True, kw_only=True, repr=False)
class Faults:
    """What goes wrong in a run. Nodes are named by label, and chance follows the run's seed.

    Parameters
    ----------
    loss, delay, duplication : float
        Probabilities per message. A duplicate arrives one round after it was first due.
    max_delay : int
        A message that `delay` strikes is from 1 to this many rounds late.
    fifo : bool
        Keep the order of the messages on each link: none overtakes a delayed one.
    crashes : mapping
        `{label: r}` keeps a node out of round r and all later ones. `{label: (r, [labels])}`
        crashes it while it sends in round r, so that only the nodes listed hear from it.
    restarts : mapping
        `{label: r}` starts a crashed node's protocol afresh, to send in round r. Only its
        `node.output` survives the crash.
    byzantine : mapping
        `{label: protocol}` has a node run another protocol, which gets those of the run's
        `params` that it takes. In place of a protocol, `"silent"` sends nothing, and
        `"two-faced"` runs the honest one but swaps each message for a random one of that round.
    lost, delayed : mapping
        `{r: [(sender, receiver), ...]}` loses the messages sent there in round r, or delays them
        by a round. `(sender, receiver, k)` delays by k rounds.
    forged : mapping
        `{r: [(sender, receiver, payload), ...]}` sends these messages in round r, which makes
        their senders Byzantine.
    add_edges, remove_edges : mapping
        `{r: [(u, v), ...]}` changes these edges before the nodes send for round r.
    adversary : callable
        Called with a `Turn` in every round that is not silent.

    Raises
    ------
    TypeError, ValueError
        If a value does not have the form given here.

    Examples
    --------
    Node 0 crashes in the middle of its first broadcast, and only node 1 hears it.

    >>> import congest, networkx as nx
    >>> def least_id(node):
    ...     node.broadcast(node.id)
    ...     inbox = yield
    ...     return min(node.id, *inbox.values())
    >>> faults = congest.Faults(crashes={0: (1, [1])})
    >>> congest.run(least_id, nx.complete_graph(3), faults=faults).outputs
    {0: None, 1: 0, 2: 1}
    """

    loss: float = 0.0
    delay: float = 0.0
    max_delay: int = 3
    duplication: float = 0.0
    fifo: bool = False
    crashes: Mapping[Any, int | tuple[int, Iterable[Any]]] = field(default_factory=dict)
    restarts: Mapping[Any, int] = field(default_factory=dict)
    byzantine: Mapping[Any, Callable[..., Any] | str | None] = field(default_factory=dict)
    lost: Mapping[int, Sequence[tuple[Any, Any]]] = field(default_factory=dict)
    delayed: Mapping[int, Sequence[tuple[Any, ...]]] = field(default_factory=dict)
    forged: Mapping[int, Sequence[tuple[Any, Any, Any]]] = field(default_factory=dict)
    add_edges: Mapping[int, Sequence[tuple[Hashable, Hashable]]] = field(default_factory=dict)
    remove_edges: Mapping[int, Sequence[tuple[Hashable, Hashable]]] = field(default_factory=dict)
    adversary: Callable[[Turn], object] | None = None

    def __post_init__(self) -> None:
        for kind in KINDS:
            given = getattr(self, kind.field)
            try:
                checked = kind.shape(given, lambda label: label)
            except (TypeError, ValueError) as error:
                refusal = TypeError if isinstance(error, TypeError) else ValueError
                raise refusal(f"{kind.field} is {brief(given)}; give {kind.form}") from None
            object.__setattr__(self, kind.field, checked)
        for label, round in self.restarts.items():
            crash: Any = self.crashes.get(label, round)
            if (crash[0] if isinstance(crash, tuple) else crash) >= round and not self.adversary:
                raise ValueError(
                    f"node {label!r} restarts in round {round}, but does not crash before that"
                )

    def labels(self) -> set[Any]:
        """List the nodes that these faults name.

        Returns
        -------
        set
            Their labels, all of which the graph must have.
        """
        named: set[Any] = set()
        for kind in KINDS:
            kind.shape(getattr(self, kind.field), named.add)
        return named

    def renamed(self, rename: Callable[[Any], Any]) -> Faults:
        """Give the same faults for a graph whose nodes have other labels.

        Parameters
        ----------
        rename
            Gives the new label for an old one.

        Returns
        -------
        Faults
        """
        renamed = {kind.field: kind.shape(getattr(self, kind.field), rename) for kind in KINDS}
        return dataclasses.replace(self, **renamed)

    def __repr__(self) -> str:
        defaults = vars(Faults())
        given = [f"{name}={v!r}" for name, v in vars(self).items() if v != defaults.get(name)]
        return f"Faults({', '.join(given)})"


class Kind(NamedTuple):
    """One kind of fault."""

    field: str
    """Its field of `Faults`."""
    form: str
    """What the field must hold, to end the sentence "give ..."."""
    shape: Callable[[Any, shapes.Rename], Any]
    """Checks the field's value, and renames the nodes in it."""
    plan: Callable[[Injector, Any], object]
    """Sets the fault up at the start of a run, given the field's value with IDs for labels."""
    flag: Flag | None = None


def _setting(name: str) -> Callable[[Injector, Any], None]:
    return lambda injector, value: setattr(injector.transit, name, value)


def _plan_crashes(injector: Injector, crashes: Mapping[int, Any]) -> None:
    for node, when in crashes.items():
        if isinstance(when, tuple):
            round, reached = when
            injector.plan_partial_crash(round, node, set(reached))
        else:
            injector.plan_crash(when, node)


def _plan_restarts(injector: Injector, restarts: Mapping[int, int]) -> None:
    for node, round in restarts.items():
        injector.plan_restart(round, node)


def _plan_liars(injector: Injector, liars: Mapping[int, Any]) -> None:
    for node, how in liars.items():
        injector.corrupt(node, round=1)
        if how == "two-faced":
            injector.every_round.append(partial(injector.equivocate, node))
        else:
            injector.replace_protocol(node, _silent if how == "silent" else how)


def _silent(node: object) -> None:
    """The protocol of a node that sends nothing."""


def _plan_losses(injector: Injector, lost: Mapping[int, Any]) -> None:
    for round, links in lost.items():
        for link in links:
            injector.plan_strike(round, partial(injector.transit.drop, link))


def _plan_delays(injector: Injector, delayed: Mapping[int, Any]) -> None:
    for round, entries in delayed.items():
        for sender, receiver, *by in entries:
            hold = partial(injector.transit.hold_back, (sender, receiver), by[0] if by else 1)
            injector.plan_strike(round, hold)


def _plan_forgeries(injector: Injector, forged: Mapping[int, Any]) -> None:
    for round, messages in forged.items():
        for sender, receiver, payload in messages:
            injector.plan_forgery(round, sender, receiver, payload)


def _plan_edges(injector: Injector, changes: Mapping[int, Any], *, present: bool) -> None:
    for round, edges in changes.items():
        for u, v in edges:
            injector.plan_edge(round, u, v, present=present)


def _plan_adversary(injector: Injector, adversary: Callable[[Turn], object] | None) -> None:
    if adversary is not None:
        injector.every_round.append(lambda: adversary(Turn(injector)))


def _chance(name: str, help: str) -> Kind:
    flag = Flag(name, help, flags.probability, "P")
    return Kind(name, "a probability, from 0 to 1", shapes.probability, _setting(name), flag)


KINDS = (
    _chance("loss", "The probability that a message is lost."),
    _chance("delay", "The probability that a message is late."),
    Kind(
        "max_delay",
        "a number of rounds, from 1 up",
        shapes.duration,
        _setting("max_delay"),
        Flag("max_delay", "The most rounds that --delay adds (3).", flags.positive_integer, "N"),
    ),
    Kind(
        "fifo",
        "True or False",
        shapes.switch,
        _setting("fifo"),
        Flag("fifo", "No message overtakes a late one on its link.", bool),
    ),
    _chance("duplication", "The probability that a message comes twice."),
    Kind(
        "crashes",
        "{label: round} or {label: (round, [labels reached])}, with rounds from 1. "
        "To try every way in which some number of nodes can crash, use congest.testing.explore",
        shapes.crashes,
        _plan_crashes,
        Flag(
            "crash",
            "Nodes that crash, as in 3@10,7@25. With 3@10[1,2], only 1 and 2 hear its last round.",
            flags.crashes,
            "NODE@ROUND",
            flags.spell_crashes,
        ),
    ),
    Kind(
        "restarts",
        "{label: round}, with rounds from 1",
        shapes.round_by_node,
        _plan_restarts,
        Flag(
            "restart",
            "Crashed nodes that start afresh, as in 3@20.",
            flags.restarts,
            "NODE@ROUND",
            flags.spell_crashes,
        ),
    ),
    Kind(
        "byzantine",
        '{label: protocol}, or "silent" or "two-faced" in place of a protocol',
        shapes.liars,
        _plan_liars,
        Flag(
            "byzantine",
            "Nodes that lie, as in 3,4=silent,5=liar.py:lie. By default they are two-faced.",
            flags.liars,
            "NODE[=HOW]",
            flags.spell_liars,
            flags.expand_liars,
        ),
    ),
    Kind(
        "lost",
        "{round: [(sender, receiver), ...]}",
        shapes.links,
        _plan_losses,
        Flag(
            "lose",
            "Messages that are lost, as in 0>1@3,2>1@4.",
            flags.links,
            "U>V@ROUND",
            flags.spell_links,
            flags.expand_rows,
        ),
    ),
    Kind(
        "delayed",
        "{round: [(sender, receiver), ...]}",
        shapes.delays,
        _plan_delays,
        Flag(
            "hold",
            "Messages that are a round late, as in 0>1@3. 0>1@3+2 is two rounds.",
            flags.delays,
            "U>V@ROUND",
            flags.spell_links,
            flags.expand_rows,
        ),
    ),
    Kind(
        "forged",
        "{round: [(sender, receiver, payload), ...]}",
        shapes.messages,
        _plan_forgeries,
        Flag(
            "forge",
            "Forged messages, as in '0>1@3=7;0>2@3=(1, None)'.",
            flags.forgeries,
            "U>V@ROUND=VALUE",
            flags.spell_forgeries,
            flags.expand_forgeries,
        ),
    ),
    Kind(
        "remove_edges", "{round: [(u, v), ...]}", shapes.edges, partial(_plan_edges, present=False)
    ),
    Kind("add_edges", "{round: [(u, v), ...]}", shapes.edges, partial(_plan_edges, present=True)),
    Kind("adversary", "a function of a congest.Turn", shapes.function, _plan_adversary),
)
"""Faults that are due at the same moment happen in this order."""

FLAGS = {kind.flag.name: kind.flag for kind in KINDS if kind.flag}


def plan_faults(faults: Faults, injector: Injector) -> None:
    """Set up all of `faults` for a run whose nodes have not started."""
    for kind in KINDS:
        id_of = partial(injector.run.network.id_of, what=kind.field)
        kind.plan(injector, kind.shape(getattr(faults, kind.field), id_of))


def faults_from_flags(
    values: Mapping[str, Any],
    *,
    label: Callable[[str, str], Any],
    load: Callable[[str], Callable[..., Any]],
    base: Faults | None = None,
) -> Faults:
    """Make the faults that command-line flags ask for.

    Parameters
    ----------
    values
        What `Flag.parse` gave, by the flag's name. Other names are ignored.
    label
        `label(text, flag)` gives the node that some text names.
    load
        Gives the protocol that `file.py:function` names.
    base
        Faults whose fields stand where no flag replaces them.
    """
    fields = {}
    for kind in KINDS:
        if kind.flag and kind.flag.name in values:
            value = kind.flag.expand(values[kind.flag.name], load)
            flag = f"--{kind.flag.name}"
            fields[kind.field] = kind.shape(value, lambda text: label(text, flag))  # noqa: B023
    return dataclasses.replace(base or Faults(), **fields)


def flags_for(faults: Faults) -> dict[str, str | bool]:
    """Give the text of the flags that ask for these faults, by name. A switch has True.

    Raises
    ------
    InputError
        If they cannot all be written as flags, as an adversary cannot.
    """
    texts: dict[str, str | bool] = {}
    defaults = Faults()
    for kind in KINDS:
        if (given := getattr(faults, kind.field)) == getattr(defaults, kind.field):
            continue
        if kind.flag is None or (text := _spelled(kind, kind.flag, given)) is None:
            raise InputError(f"{kind.field}={brief(given)} cannot be given as a flag")
        texts[kind.flag.name] = text
    return texts


def _spelled(kind: Kind, flag: Flag, given: Any) -> str | bool | None:
    """The flag's text, if reading it gives back the same. An odd label or payload may not."""
    if flag.parse is bool:
        return True
    value = kind.shape(given, str)
    try:
        text = flag.spell(value)
        again = kind.shape(flag.expand(flag.parse(text), str), str)
    except (TypeError, ValueError):
        return None
    return text if repr(again) == repr(value) else None  # By repr, since True == 1.
