"""What a run cost, in all and by phase."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field


@dataclass(frozen=True, repr=False)
class Cost:
    """The cost of everything that a machine has done so far.

    Attributes
    ----------
    steps : int
        Parallel time: one for each read, write and register operation. A fork takes as long as
        its longest branch.
    work : int
        The active processors, summed over the steps.
    processors : int
        The most processors in use at once.
    memory : int
        The most shared cells in use at once.
    host_reads : int
        Cells that the host took out of the machine.
    host_writes : int
        Cells that the host put in.
    midrun_transfers : int
        Those of the host's reads and writes that were neither loading the input nor reading the
        output. Unless it is 0, the host may have done work that `steps` leaves out.
    """

    steps: int
    work: int
    processors: int
    memory: int
    host_reads: int
    host_writes: int
    midrun_transfers: int = field(default=0, compare=False)

    def as_dict(self) -> dict[str, int]:
        """Give the fields by name.

        Returns
        -------
        dict
            Ready for JSON.
        """
        return asdict(self)

    def __repr__(self) -> str:
        counts = self.as_dict()
        if not self.midrun_transfers:
            del counts["midrun_transfers"]
        return f"Cost({', '.join(f'{name}={count}' for name, count in counts.items())})"


@dataclass(frozen=True)
class PhaseCost:
    """The cost of one phase over all its visits, with the phases inside it.

    Attributes
    ----------
    name : str
        The phase's full name, as `outer/inner`.
    steps, work, processors, host_reads, host_writes : int
        As in `Cost`.
    """

    name: str
    steps: int
    work: int
    processors: int
    host_reads: int
    host_writes: int

    def as_dict(self) -> dict[str, str | int]:
        """Give the fields by name.

        Returns
        -------
        dict
            Ready for JSON.
        """
        return asdict(self)
