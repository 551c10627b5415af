"""The class ``Experiment``, and the checks of its fields."""

from __future__ import annotations

import copy
import difflib
import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any

from roundlab.experiment.calling import Function, call_field, described, keywords_for
from roundlab.experiment.signature import Signature, require_callable, signature_of
from roundlab.experiment.verifying import find_verifier, prepared_check
from roundlab.text import listing, printable
from roundlab_core.errors import InputError

_FIELDS = ("family", "inputs", "params", "faults", "verify", "measure", "bounds", "check", "name")
_OBSERVERS = ("on_round", "on_step", "on_progress")


class Experiment:
    """An algorithm with all that a study of it needs: inputs, a check, measures and bounds.

    Write it once, and `run`, `step`, `sweep` and `check` all take it, as ``lab.py:lab`` on the
    command line and wherever a function goes in Python.

    A *function of the graph* is called with the graph that the algorithm is about to run on, or
    with the array or size if that is the input. It may also name ``seed``, and any of ``params``.

    Parameters
    ----------
    algorithm : function
        A protocol, a PRAM program or a sequential function. Its parameters say which.
    family : str or function, optional
        The inputs to measure on: a family's name, such as ``"grid"``, or ``family(n, seed)``,
        which returns a NetworkX graph or a list of integers.
    inputs : mapping or function of the graph, optional
        For a protocol, each node's ``node.input`` by its label. For a PRAM program, further
        arrays to load into shared memory, by the parameter that takes each.
    params : mapping or function of the graph, optional
        Keywords for the algorithm.
    faults : congest.Faults or function of the graph, optional
        What goes wrong in a run.
    verify : function or str, optional
        ``verify(graph, result)``, which asserts or returns True or False. Or the name of one of
        `congest.testing.checkers`.
    measure : function, optional
        ``measure(graph, result)``, which returns numbers by name.
    bounds : mapping, optional
        The claimed bound of each cost or measure, as in ``{"rounds": "D"}``.
    check : mapping, optional
        Keywords for the testing kit, such as ``{"graphs": "trees", "crashes": 1}``.
    name : str, optional
        What results call it. By default the algorithm's name.
    **options
        Any other option of the runtime, such as ``model`` or ``ids``: a value, or a function of
        the graph. ``engine`` is ``"actors"`` or ``"arrays"``.

    Raises
    ------
    InputError
        If a field is of the wrong kind. The message names the field.

    Examples
    --------
    >>> import roundlab
    >>> def hops(node):
    ...     depth = 0 if node.input else min((yield node.wait()).values()) + 1
    ...     node.broadcast(depth)
    ...     return depth
    >>> lab = roundlab.Experiment(
    ...     hops,
    ...     family="path",
    ...     inputs=lambda graph: {max(graph): True},
    ...     measure=lambda graph, result: {"total": sum(result.outputs.values())},
    ...     bounds={"rounds": "D", "total": "n^2"},
    ... )
    >>> roundlab.run(lab, 5).measures
    {'total': 10}
    """

    def __init__(
        self,
        algorithm: Function,
        *,
        family: str | Function | None = None,
        inputs: Any = None,
        params: Mapping[str, Any] | Function | None = None,
        faults: Any = None,
        verify: Function | str | None = None,
        measure: Function | None = None,
        bounds: Mapping[str, str] | None = None,
        check: Mapping[str, Any] | None = None,
        name: str | None = None,
        **options: Any,
    ) -> None:
        _require("algorithm", algorithm, "a function")
        self.algorithm = algorithm
        self.name = name or getattr(getattr(algorithm, "func", algorithm), "__name__", "function")
        self.family = family
        self.inputs = inputs
        self.params = params
        self.faults = faults
        self.verify = verify
        self.measure = measure
        self.bounds = {} if bounds is None else bounds
        self.check = {} if check is None else check
        self.options = options
        self.overrides: Mapping[str, Any] = {}
        """The values of ``--param``, which replace those of ``params``."""
        self.original = algorithm
        """The algorithm that ``verify`` came with. If that is a name, it is looked up there."""
        self._validate()

    def __repr__(self) -> str:
        return f"<Experiment {printable(self.name)}>"

    def replace(self, **changes: Any) -> Experiment:
        """Make a copy with some fields or options changed.

        Parameters
        ----------
        **changes
            As for the constructor, such as ``algorithm=other`` or ``model="local"``.

        Returns
        -------
        Experiment
        """
        changed = copy.copy(self)
        changed.options = dict(self.options)
        if "algorithm" in changes:
            _require("algorithm", changes["algorithm"], "a function")
            changed.name = getattr(changes["algorithm"], "__name__", self.name)
        for key, value in changes.items():
            if key in (*_FIELDS, "algorithm", "overrides"):
                setattr(changed, key, value)
            else:
                changed.options[key] = value
        if "verify" in changes:
            changed.original = changed.algorithm
        vars(changed).pop("signature", None)
        changed._validate()
        return changed

    @functools.cached_property
    def signature(self) -> Signature:
        """The machine that the algorithm runs on, and the input that it takes."""
        given = {*self.overrides, *(self.params if isinstance(self.params, Mapping) else ())}
        if isinstance(self.inputs, Mapping):
            given |= {*self.inputs}
        return signature_of(self.algorithm, self.name, None if callable(self.inputs) else given)

    @property
    def verifier(self) -> Function | None:
        """The function that ``verify`` is, or names."""
        if not isinstance(self.verify, str):
            return self.verify
        is_protocol = self.signature.machine == "congest"
        return find_verifier(self.original, self.verify, place="verify", is_protocol=is_protocol)

    @property
    def checker(self) -> Callable[[Any, Any], None] | None:
        """The check of a protocol's result, in the form that the testing kit calls."""
        if (verify := self.verifier) is None:
            return None

        def checker(graph: Any, result: Any) -> None:
            offered = {"seed": result.seed, **self.params_for(graph, result.seed)}
            prepared_check(verify, "verify", ("graph", "result"), offered)(graph, result)

        return checker

    def params_for(self, graph: Any, seed: int) -> dict[str, Any]:
        """Work out the algorithm's keywords for one input.

        Parameters
        ----------
        graph : networkx.Graph, list or int
            The input.
        seed : int
            The seed of the run.

        Returns
        -------
        dict
        """
        params = self.params or {}
        if callable(params):
            offered = {"seed": seed, **self.overrides}
            params = call_field("params", params, {"graph": graph}, offered)
            if not isinstance(params, Mapping) or not all(isinstance(k, str) for k in params):
                raise InputError(f"params returned {described(params)}, not values by name")
        return {**params, **self.overrides}

    def options_for(self, graph: Any, seed: int) -> dict[str, Any]:
        """Work out the runtime's keywords for one input: ``params``, ``inputs`` and the rest.

        Parameters
        ----------
        graph : networkx.Graph, list or int
            The input.
        seed : int
            The seed of the run.

        Returns
        -------
        dict
            Only the keywords that are set.
        """
        params = self.params_for(graph, seed)
        options: dict[str, Any] = {"params": params or None}
        for key, value in {"inputs": self.inputs, "faults": self.faults, **self.options}.items():
            if callable(value) and key not in _OBSERVERS:
                value = call_field(key, value, {"graph": graph}, {"seed": seed, **params})
                if key == "inputs" and value is None:  # A forgotten `return`, most likely.
                    raise InputError("inputs returned None, not a mapping")
            options[key] = value
        options.pop("engine", None)  # It says which runtime, and is no keyword of either.
        _require_faults(options["faults"], "returned")
        return {key: value for key, value in options.items() if value is not None}

    @property
    def reads_the_graph(self) -> bool:
        """Whether ``options_for`` looks at its graph, which may be costly to build."""
        fields = {"inputs": self.inputs, "params": self.params, "faults": self.faults}
        return any(map(callable, (fields | self.options).values()))

    def require_callable(self, keywords: Mapping[str, Any]) -> None:
        """Refuse an algorithm that cannot be called with its input and these keywords.

        Parameters
        ----------
        keywords : mapping
            The parameters, and the further arrays of a PRAM program.

        Raises
        ------
        InputError
        """
        require_callable(self.algorithm, self.name, self.signature, keywords)

    def _validate(self) -> None:
        _require("family", self.family, "a family's name", "a function", "nothing")
        _require("params", self.params, "a mapping", "a function", "nothing")
        _require("verify", self.verify, "a function", "a checker's name", "nothing")
        _require("measure", self.measure, "a function", "nothing")
        _require("bounds", self.bounds, "a mapping")
        _require("check", self.check, "a mapping")
        if not hasattr(self.inputs, "__array__"):
            _require("inputs", self.inputs, "a mapping", "a list", "a function", "nothing")
        if not callable(self.faults):
            _require_faults(self.faults, "is")
        if callable(self.family):
            family_keywords(self.family, seed=0)
        for metric, bound in self.bounds.items():
            _require_bound(metric, bound)
        machine = self.signature.machine
        if self.faults is not None and machine != "congest":
            raise InputError(f"faults: {printable(self.name)} is no network protocol")
        for key in self.options:
            _require_option(key, machine)
        if self.options.get("engine") not in (None, "actors", "arrays"):
            raise InputError(f"engine is {described(self.options['engine'])}, not actors or arrays")


def family_keywords(family: Function, seed: int) -> dict[str, int]:
    """The seed as a family of the user's own asks for it: under any name, or not at all."""
    try:
        names = list(inspect.signature(family).parameters)
    except ValueError:
        names = []
    offered = dict.fromkeys(["seed"] if "seed" in names else names[1:2], seed)
    return keywords_for("family", family, ["n"], offered)


_KINDS: dict[str, Callable[[object], bool]] = {
    "a function": callable,
    "a mapping": lambda value: isinstance(value, Mapping),
    "a list": lambda value: isinstance(value, list | tuple | range),
    "a family's name": lambda value: isinstance(value, str),
    "a checker's name": lambda value: isinstance(value, str),
    "nothing": lambda value: value is None,
}


def _require(field: str, value: object, *kinds: str) -> None:
    if not any(_KINDS[kind](value) for kind in kinds):
        wanted = " or ".join(kind for kind in kinds if kind != "nothing")
        raise InputError(f"{field} is {described(value)}, not {wanted}")


def _require_faults(faults: object, verb: str) -> None:
    if faults is None:
        return
    from congest import Faults

    if not isinstance(faults, Faults):
        raise InputError(f"faults {verb} {described(faults)}, not a congest.Faults")


def _require_bound(metric: object, bound: object) -> None:
    from roundlab.bounds import Bound

    if not isinstance(metric, str) or not isinstance(bound, str):
        raise InputError(
            f"bounds maps {described(metric)} to {described(bound)}; "
            'write both as text, as in {"rounds": "D + log(n)"}'
        )
    Bound(bound, place=f"bounds[{printable(repr(metric))}]")


def _require_option(key: str, machine: str) -> None:
    if key == "seed":
        raise InputError("seed is no field of an experiment: each run has its own, from --seed")
    known = [*_FIELDS, *_runtime_options(machine)]
    if key not in known:
        close = difflib.get_close_matches(key, known, n=1)
        hint = f"did you mean {close[0]}?" if close else f"there are {listing(known, 99)}"
        raise InputError(f"{printable(key)} is no field of this experiment; {hint}")


def _runtime_options(machine: str) -> list[str]:
    runtime: Function
    if machine == "congest":
        from congest import run as runtime

        own = ["engine"]
    elif machine == "pram":
        from pram import Machine as runtime

        own = []
    else:
        return []
    given_elsewhere = ("protocol", "graph", "seed", *_FIELDS)
    return [
        key for key in inspect.signature(runtime).parameters if key not in given_elsewhere
    ] + own
