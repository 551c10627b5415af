"""Running: each call in a worker process, on this machine or on a Dask cluster.

Calls never share a process with their caller, so that any of them can be stopped or can crash.
The standard pools will not do: they cannot stop one task, and lose all when one worker dies.

```text
caller (pool) ── starts ──> supervisor ── starts ──> worker ──> whatever the call starts
```
"""

from roundlab.sweeps.running.pool import call_each
from roundlab.sweeps.running.worker import Outcome

__all__ = ["Outcome", "call_each"]
