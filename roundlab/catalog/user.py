"""A user's own function as an entry of the table.

Its parameters say what it is. A generator, or a function of ``node``, is a CONGEST protocol, and
one of ``nodes`` is for the array engine. A function of ``m`` or ``machine`` is a PRAM program.
Anything else is sequential. The last two get their input by naming it: ``graph``, the corners
``a, b, c, d``, or just the size ``n``.
"""

from __future__ import annotations

import inspect
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from roundlab.catalog.entry import ENGINE, PROCESSORS, Algorithm, Option
from roundlab.catalog.user_checks import find_check, is_async
from roundlab.jobs import Answer, CongestJob, DirectJob, GraphDrawing, Job, PramJob
from roundlab.output import plain
from roundlab.text import listing, printable, shortened
from roundlab.usercode.loading import Function
from roundlab_core.errors import InputError

_CORNERS = ("a", "b", "c", "d")
_MOST_GROUPS = 8
_VERIFY = Option(
    "verify", "A function in the same file that asserts the answer is right.", metavar="FUNCTION"
)
USER_OPTIONS = (_VERIFY, ENGINE, PROCESSORS)


def user_algorithm(function: Function, name: str, params: Mapping[str, Any]) -> Algorithm:
    """The entry for a function, to be called with ``params`` as keywords."""
    if is_async(function):
        raise InputError(f"{printable(name)} is an `async def`; write a plain `def`, with `yield`")
    names = list(inspect.signature(function).parameters)
    first = names[0] if names else None
    entry = partial(Algorithm, name, (inspect.getdoc(function) or "").partition("\n")[0])
    if inspect.isgeneratorfunction(function) or first in ("node", "nodes"):
        _require_callable(function, name, 1, list(params))
        engine = replace(ENGINE, default="arrays") if first == "nodes" else ENGINE
        return entry("congest", _Call(function, params).congest, options=(_VERIFY, engine))
    offered = ("graph", "n", "seed", *(_CORNERS if {*_CORNERS} <= {*names} else ()))
    call = _Call(function, params, [key for key in names if key in offered and key not in params])
    if "n" in params and "graph" not in call.wanted and "a" not in call.wanted:
        raise InputError(f"--param n: the n of {printable(name)} is the size of its input")
    on_pram = first in ("m", "machine")
    _require_callable(function, name, int(on_pram), [*call.wanted, *params])
    return entry(
        "pram" if on_pram else "sequential",
        call.pram if on_pram else call.sequential,
        "graph" if "graph" in call.wanted else "trapezoids" if "a" in call.wanted else "size",
        (_VERIFY, PROCESSORS) if on_pram else (_VERIFY,),
    )


def _require_callable(function: Function, name: str, leading: int, keywords: list[str]) -> None:
    signature = inspect.signature(function)
    try:
        signature.bind(*[None] * leading, **dict.fromkeys(keywords))
    except TypeError as error:
        raise InputError(
            f"cannot call {printable(name)}{printable(signature)}: {printable(error)}; "
            "give its parameters as --param NAME=VALUE"
        ) from None


@dataclass(frozen=True)
class _Call:
    """Makes the jobs of a function. ``wanted`` are the parts of the input that it asks for."""

    function: Function
    params: Mapping[str, Any]
    wanted: Sequence[str] = ()

    def congest(self, instance: Any, seed: int, verify: str | None, engine: str) -> Job:
        check = find_check(self.function, verify, ("graph", "result"))

        def answer(result: Any) -> Answer:
            outputs = result.outputs
            pairs = [f"{label}: {shortened(value, 30)}" for label, value in outputs.items()]
            return Answer(
                output={"values": {str(label): plain(value) for label, value in outputs.items()}},
                cost=result.cost.as_dict(),
                summary=[("outputs", listing(pairs, 8))],
                phases=[phase.as_dict() for phase in result.phases],
                check=check and (lambda: check(instance.undirected, result)),
                drawing=lambda: _outputs_drawing(instance.undirected, outputs),
            )

        if engine == "actors":
            return CongestJob(self.function, instance.undirected, answer, {"params": self.params})
        from roundlab.catalog.arrays import protocol_job

        return protocol_job(self.function, instance, answer, seed=seed, params=self.params)

    def pram(self, instance: Any, seed: int, verify: str | None, processors: int | None) -> Job:
        given = self._arguments(instance, seed)
        describe = self._describer(given, verify)

        def program(machine: Any) -> Any:
            # In shared memory, the corners can be reached only by steps or counted host reads.
            loaded = {key: machine.array(given[key], name=key) for key in _CORNERS if key in given}
            return _read_out(self.function(machine, **given | loaded, **self.params))

        def answer(machine: Any, value: Any) -> Answer:
            for violation in machine.violations:  # The program caught it, and so learnt from it.
                raise violation
            phases = [phase.as_dict() for phase in machine.phases]
            return replace(describe(value, machine.cost.as_dict()), phases=phases)

        return PramJob(program, answer, {"processors": processors})

    def sequential(self, instance: Any, seed: int, verify: str | None) -> Job:
        given = self._arguments(instance, seed)
        describe = self._describer(given, verify)

        def answer(value: Any) -> Answer:
            return describe(value, _own_count(value))

        return DirectJob(partial(self.function, **given, **self.params), answer)

    def _arguments(self, instance: Any, seed: int) -> dict[str, Any]:
        return {key: seed if key == "seed" else getattr(instance, key) for key in self.wanted}

    def _describer(self, given: Mapping[str, Any], verify: str | None) -> Callable[..., Answer]:
        names = [key for key in given if key != "seed"]
        check = find_check(self.function, verify, (*names, "value"))
        # The function may change its input, and the check must see it as it was.
        inputs = [_copy(given[key]) for key in names] if check else []

        def describe(value: Any, cost: Mapping[str, Any]) -> Answer:
            return Answer(
                output={"value": plain(value)},
                cost=cost,
                summary=[("value", shortened(plain(value), 200))],
                check=check and partial(check, *inputs, value),
            )

        return describe


def _copy(value: Any) -> Any:
    return value.copy() if hasattr(value, "copy") else value


def _own_count(value: Any) -> dict[str, float]:
    """The cost that a sequential function gives for itself, if it gives one."""
    if isinstance(value, Mapping):
        count = value.get("operations")
    else:
        count = getattr(getattr(value, "cost", None), "operations", None)
    if count is None:
        return {}
    if type(number := plain(count)) not in (int, float):
        raise InputError(f"the function gave {shortened(count, 60)} as its operations, not a count")
    return {"operations": number}


def _read_out(value: Any) -> Any:
    """A program's value with its shared arrays read by the host."""
    if type(value) in (tuple, list):
        return type(value)(map(_read_out, value))
    if type(value) is dict:
        return {key: _read_out(item) for key, item in value.items()}
    return value.to_numpy() if hasattr(value, "to_numpy") else value


def _outputs_drawing(graph: Any, outputs: Mapping[Any, Any]) -> GraphDrawing:
    """Many different numbers on a colour scale, anything else in groups of equal output."""
    numbers = {label: v for label, v in outputs.items() if type(plain(v)) in (int, float)}
    if len(set(numbers.values())) > _MOST_GROUPS:
        return GraphDrawing(graph, values=numbers, values_name="output")
    texts = {label: shortened(value, 30) for label, value in outputs.items()}
    commonest = [text for text, _ in Counter(texts.values()).most_common(_MOST_GROUPS)]
    groups: dict[str, list[Any]] = {text: [] for text in reversed(commonest)}
    for label, text in texts.items():
        groups.setdefault(text if text in commonest else "other outputs", []).append(label)
    return GraphDrawing(graph, groups=groups)
