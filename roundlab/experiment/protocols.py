"""The job of a network protocol, on either engine."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from roundlab.experiment.answering import Completer
from roundlab.experiment.calling import Function, described
from roundlab.experiment.definition import Experiment
from roundlab.inputs.edges import weight_array
from roundlab.jobs import Answer, CongestJob, DirectJob, GraphDrawing, Job, LazyGraph
from roundlab.output import plain
from roundlab.text import listing, printable, shortened
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    from roundlab.inputs.graphs import GraphInput

_MOST_GROUPS = 8  # More colours than this cannot be told apart.
_ARRAY_OPTIONS = ("model", "bandwidth", "max_rounds", "ids", "until_quiet", "on_progress")
_ON_BOTH_ENGINES = ("seed", "inputs", "params", "loads", "weight")
_ARRAY_MODELS = ("congest", "local", "broadcast")


def protocol_job(
    experiment: Experiment,
    instance: GraphInput,
    seed: int,
    describe: Callable[[Any], Answer] | None,
    inputs: Mapping[Any, Any] | None,
    weights: Sequence[Any] | None,
) -> Job:
    """Bind a protocol to a graph; see ``bind``."""
    options = experiment.options_for(instance.graph if experiment.reads_the_graph else None, seed)
    params = options.get("params", {})
    experiment.require_callable(params)
    if "inputs" in options or inputs:
        options["inputs"] = _node_inputs(options.get("inputs", {}), instance) | dict(inputs or {})
    engine = experiment.options.get(
        "engine", "arrays" if experiment.signature.on_arrays else "actors"
    )
    completer = Completer(experiment, ("graph", "result"), {"seed": seed, **params})
    describe = describe or partial(_describe_outputs, instance)

    def graph() -> Any:
        # A check that is named, and so not written for this input, sees what the nodes saw.
        return instance.undirected if isinstance(experiment.verify, str) else instance.graph

    def verify(result: Any) -> None:
        if completer.check is not None:
            completer.check(graph(), result)
        elif own_check := describe(result).check:
            own_check()

    def answer(result: Any) -> Answer:
        phases = [phase.as_dict() for phase in result.phases]
        found = replace(describe(result), cost=result.cost.as_dict(), phases=phases)
        return completer.complete(found, lambda: (graph(), result))

    told = {key: options[key] for key in ("inputs", "ids", "ports") if key in options}
    told = {key: value for key, value in told.items() if isinstance(value, Mapping)} | params
    options["seed"] = seed
    edges = instance.edge_arrays
    if weights is not None:
        edges = replace(edges, weights=weight_array(weights))
    if engine == "arrays":
        for key in options.keys() - {*_ARRAY_OPTIONS, *_ON_BOTH_ENGINES}:
            raise InputError(f"{key} needs the actor engine")
        compute = partial(_run_on_arrays, experiment.algorithm, edges)
        return DirectJob(compute, answer, options, _ARRAY_OPTIONS, told, experiment.algorithm)
    build = edges.to_networkx if weights is not None else lambda: instance.undirected
    lazy = "weight" not in options and _arrays_say_it_all(instance, edges)
    network = LazyGraph(_for_engines(edges), build) if lazy else build()
    return CongestJob(experiment.algorithm, network, answer, options, told, verify=verify)


def _arrays_say_it_all(instance: GraphInput, edges: Any) -> bool:
    """Whether nodes would see the same in the edge arrays as in the NetworkX graph."""
    if instance.directed or instance.is_from_networkx:  # That may have other attributes.
        return False
    # Among floats, the graph has a whole weight as an int, which costs fewer bits.
    return edges.weights is None or edges.weights.dtype.kind == "i"


def _for_engines(edges: Any) -> Any:
    from congest.arrays import Edges

    return Edges(len(edges.labels), edges.u, edges.v, edges.weights, edges.labels)


def _node_inputs(inputs: Any, instance: GraphInput) -> dict[Any, Any]:
    """The inputs by label, from such a mapping or from a list in the order of the nodes."""
    labels = instance.edge_arrays.labels
    if isinstance(inputs, Mapping):
        known = labels if isinstance(labels, range) else set(labels)
        for label in inputs:
            if label not in known:
                raise InputError(
                    f"inputs names {described(label)}, which is not a node of {instance.name}"
                )
        return dict(inputs)
    values = inputs.tolist() if hasattr(inputs, "tolist") else inputs
    if not isinstance(values, list | tuple | range) or len(values) != len(labels):
        raise InputError(
            f"inputs gave {described(inputs)}; give a mapping from node to input, or a list with "
            f"an input for each of the {len(labels):,} nodes"
        )
    return dict(zip(labels, values, strict=True))


def _run_on_arrays(protocol: Function, edges: Any, **options: Any) -> Any:
    from congest import arrays

    if options.get("model", "congest") not in _ARRAY_MODELS:
        raise InputError(f"--model {printable(options['model'])} needs --engine actors")
    return arrays.run(protocol, _for_engines(edges), **options)


def _describe_outputs(instance: GraphInput, result: Any) -> Answer:
    outputs = result.outputs
    pairs = [f"{label}: {shortened(value, 30)}" for label, value in outputs.items()]
    return Answer(
        output={"values": {str(label): plain(value) for label, value in outputs.items()}},
        summary=[("outputs", listing(pairs, 8))],
        drawing=lambda: _draw_outputs(instance.undirected, outputs),
    )


def _draw_outputs(graph: Any, outputs: Mapping[Any, Any]) -> GraphDrawing:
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
