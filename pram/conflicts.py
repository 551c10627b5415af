"""Who may touch a cell together. Every check takes time proportional to the cells accessed."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from pram.control import Control
from pram.errors import BranchConflict, ModelViolation, ReadConflict, WriteConflict
from pram.races import Verb
from pram.storage import Cells, Storage
from pram.words import dense

Numbers = NDArray[np.int64]

_MOST_NAMED = 6


def check_read(control: Control, storage: Storage, cells: Numbers) -> None:
    """Refuse a step of an EREW machine in which several processors read one cell."""
    cell = _shared_cell(control, storage, cells)
    if cell is not None:
        remedy = "EREW allows one reader per cell. Use pram.primitives.broadcast, or CREW."
        raise _conflict(control, ReadConflict, "read", storage, cells, cell, remedy)


def winners(control: Control, storage: Storage, cells: Numbers, values: Numbers) -> Numbers | None:
    """Give the position of each written cell's one successful writer; None if all write alone."""
    cell = _shared_cell(control, storage, cells)
    if cell is None:
        return None
    if not control.model.startswith("CRCW"):
        remedy = (
            f"{control.model} allows one writer per cell. Combine the values first with "
            "pram.primitives.reduce or segmented_scan, or use a CRCW model."
        )
        raise _conflict(control, WriteConflict, "write", storage, cells, cell, remedy)
    if control.model == "CRCW-common":
        cell = _disputed_cell(control, storage, cells, values)
        if cell is not None:
            remedy = "CRCW-common needs equal values; CRCW-arbitrary and CRCW-priority do not."
            verb = "write different values to"
            raise _conflict(control, WriteConflict, verb, storage, cells, cell, remedy)
    # In each cell the writer of lowest rank wins.
    count = len(cells)
    rank = control.rng.permutation(count) if control.model == "CRCW-arbitrary" else np.arange(count)
    best = control.scratch(storage.size)
    best[cells] = count
    np.minimum.at(best, cells, rank)
    return np.flatnonzero(best.take(cells) == rank)


def check_branches(
    control: Control, storage: Storage, cells: Cells, verb: Verb, *, by_host: bool = False
) -> None:
    """Refuse an access inside a fork that races with one of another branch."""
    race = control.races.access(storage, cells, verb)
    if race is None:
        return
    cell = cells if isinstance(cells, int) else int(cells[race.position])
    processors = [] if by_host or control.scope is None else [control.scope.ids[race.position]]
    who = f"processor {processors[0]}" if processors else "the host"
    if "writes" in (verb, race.other_verb):
        rule = "Branches run at the same time, so a cell that one writes is for that one alone."
    else:
        rule = "Branches run at the same time, and EREW allows one reader per cell."
    error = control.error(
        BranchConflict,
        f"{who} {verb} {storage.cell_name(cell)}, which another branch {race.other_verb}",
        f"  and at {race.other_location}\n{rule}",
        array=storage.name,
        cell=cell,
        processors=processors,
    )
    error.other_location = race.other_location
    raise error


def _shared_cell(control: Control, storage: Storage, cells: Numbers) -> int | None:
    """Find the lowest cell that several processors name, if there is one."""
    if not np.count_nonzero(cells[1:] <= cells[:-1]):  # Increasing, as they often are.
        return None
    return _disputed_cell(control, storage, cells, np.arange(len(cells)))


def _disputed_cell(
    control: Control, storage: Storage, cells: Numbers, values: Numbers
) -> int | None:
    """Find the lowest cell that is offered different values: write them all, and read back."""
    scratch = control.scratch(storage.size)
    scratch[cells] = values
    overwritten = scratch.take(cells) != values
    return int(cells[overwritten].min()) if np.count_nonzero(overwritten) else None


def _conflict(
    control: Control,
    kind: type[ModelViolation],
    verb: str,
    storage: Storage,
    cells: Numbers,
    cell: int,
    remedy: str,
) -> ModelViolation:
    assert control.scope is not None
    processors = dense(control.scope.ids)[cells == cell].tolist()
    if len(processors) > _MOST_NAMED:
        named = processors[: _MOST_NAMED - 1]
        last = f"{len(processors) - len(named):,} more"
    else:
        *named, last = processors
    problem = f"processors {', '.join(map(str, named))} and {last} {verb} {storage.cell_name(cell)}"
    return control.error(
        kind, problem, remedy, array=storage.name, cell=cell, processors=processors
    )
