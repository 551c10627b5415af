"""Who may touch a cell together. Every check takes time proportional to the active processors."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from pram.control import Control
from pram.errors import ModelViolation, ReadConflict, WriteConflict
from pram.words import dense

Cells = NDArray[np.int64]


def shared_cell(control: Control, size: int, cells: Cells) -> int | None:
    """The lowest cell that several processors name, if there is one."""
    if (cells[1:] > cells[:-1]).all():
        return None
    return _disputed_cell(control, size, cells, np.arange(len(cells)))


def _disputed_cell(control: Control, size: int, cells: Cells, values: Cells) -> int | None:
    """The lowest cell that is offered different values, if there is one."""
    scratch = control.scratch(size)
    scratch[cells] = values
    overwritten = scratch.take(cells) != values
    return int(cells[overwritten].min()) if overwritten.any() else None


def check_read(control: Control, name: str, size: int, cells: Cells) -> None:
    cell = shared_cell(control, size, cells)
    if cell is not None:
        remedy = "EREW allows one reader per cell. Use pram.primitives.broadcast, or CREW."
        raise _conflict(control, ReadConflict, "read", name, cells, cell, remedy)


def winners(control: Control, name: str, size: int, cells: Cells, values: Cells) -> Cells | None:
    """The position of each written cell's one successful writer; None if all write alone."""
    cell = shared_cell(control, size, cells)
    if cell is None:
        return None
    if not control.model.startswith("CRCW"):
        remedy = (
            f"{control.model} allows one writer per cell. Combine the values first with "
            "pram.primitives.reduce or segmented_scan, or use a CRCW model."
        )
        raise _conflict(control, WriteConflict, "write", name, cells, cell, remedy)
    if control.model == "CRCW-common":
        cell = _disputed_cell(control, size, cells, values)
        if cell is not None:
            remedy = "CRCW-common needs equal values; CRCW-arbitrary and CRCW-priority do not."
            verb = "write different values to"
            raise _conflict(control, WriteConflict, verb, name, cells, cell, remedy)
    count = len(cells)
    rank = control.rng.permutation(count) if control.model == "CRCW-arbitrary" else np.arange(count)
    best = control.scratch(size)
    best[cells] = count
    np.minimum.at(best, cells, rank)
    return np.flatnonzero(best.take(cells) == rank)


def _conflict(
    control: Control,
    kind: type[ModelViolation],
    verb: str,
    name: str,
    cells: Cells,
    cell: int,
    remedy: str,
) -> ModelViolation:
    assert control.scope is not None
    processors = dense(control.scope.ids)[cells == cell].tolist()
    if len(processors) > 6:
        who = f"{', '.join(map(str, processors[:5]))} and {len(processors) - 5:,} more"
    else:
        who = f"{', '.join(map(str, processors[:-1]))} and {processors[-1]}"
    problem = f"processors {who} {verb} {name}[{cell}]"
    return control.error(kind, problem, remedy, array=name, cell=cell, processors=processors)
