"""Which rounds or steps a figure shows."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence

from roundlab.drawing.overview import Overview
from roundlab.traces.selection import Rounds, Selection
from roundlab_core.errors import InputError

MOST_PANELS, MOST_FRAMES = 24, 120
_USUAL_COLUMNS, _MOST_COLUMNS = 30, 200


def asked_spans(rounds: Rounds, overview: Overview) -> list[range]:
    """The spans that were asked for, cut to the run. Text may say `end` and `captions`."""
    if rounds is None:
        return []
    last, clock = overview.last, overview.clock
    parts = [rounds] if isinstance(rounds, str | int | range) else list(rounds)
    parts = [_spelled_out(part, overview) if isinstance(part, str) else part for part in parts]
    spans = []
    for first, stop in Selection.of(parts).rounds:
        if first > last:
            raise InputError(f"there is no {clock} {first:,}: the trace ends at {clock} {last:,}")
        spans.append(range(first, int(min(stop, last)) + 1))
        for start, end in overview.gaps:
            if start <= spans[-1][0] and spans[-1][-1] <= end:
                raise InputError(f"{clock}s {start:,} to {end:,} were left out of the trace")
    return spans


def _spelled_out(text: str, overview: Overview) -> str:
    if re.search(r"\bcaptions\b", text):
        times = [min(time, overview.last) for time, caption in overview.captions if caption]
        if not times:
            raise InputError("the trace has no captions; `show(caption=...)` makes one")
        text = re.sub(r"\bcaptions\b", ",".join(map(str, _recorded(times, overview))), text)
    return re.sub(r"\bend\b", str(overview.last), text)


def for_panels(spans: Sequence[range], overview: Overview) -> list[int]:
    """Every time asked for, or else the last that the trace has."""
    if not spans:
        is_in_gap = overview.gaps and overview.gaps[-1][1] >= overview.last
        return [max(overview.gaps[-1][0] - 1, 0) if is_in_gap else overview.last]
    if sum(map(len, spans)) > MOST_PANELS:
        raise InputError(
            f"{sum(map(len, spans)):,} {overview.clock}s are too many to draw side by side; "
            f"choose up to {MOST_PANELS}, or animate them in a .gif"
        )
    return _recorded((time for span in spans for time in span), overview)


def for_animation(
    spans: Sequence[range], overview: Overview, warn: Callable[[str], object]
) -> list[int]:
    """Every time at which anything happens or, if those are too many, the most telling ones."""
    spans = spans or [range(overview.last + 1)]
    ends = [end for span in spans for end in (span[0], span[-1])]
    news = sorted({*overview.changes, *overview.stops()})
    choices = [overview.times, news, overview.stops()]
    for candidates in choices if overview.shows_things else choices[:1]:
        within = (
            time
            for span in spans
            for time in candidates[
                bisect_left(candidates, span[0]) : bisect_right(candidates, span[-1])
            ]
        )
        times = _recorded([*ends, *within], overview)
        if len(times) <= MOST_FRAMES:
            return times
    warn(f"the animation has only {MOST_FRAMES} of {len(times):,} frames; choose a shorter span")
    return [times[n * (len(times) - 1) // (MOST_FRAMES - 1)] for n in range(MOST_FRAMES)]


def for_space_time(
    spans: Sequence[range], overview: Overview, warn: Callable[[str], object]
) -> range:
    """One unbroken span of rounds, counted from 1."""
    if len(spans) > 1:
        raise InputError("a space-time diagram takes one range of rounds, such as 5-20")
    if spans:
        rounds = range(max(spans[0].start, 1), spans[0].stop)
    else:
        first = next((end + 1 for start, end in overview.gaps[:1] if start <= 1), 1)
        stop = min([overview.last + 1, *(start for start, _ in overview.gaps if start > first)])
        rounds = range(first, stop)[:_USUAL_COLUMNS]
        if rounds and rounds[-1] < overview.last:
            warn(f"drawing rounds {rounds[0]:,} to {rounds[-1]:,} of {overview.last:,}")
    if not rounds:
        raise InputError("a space-time diagram needs a round after round 0, the start")
    if len(rounds) > _MOST_COLUMNS:
        raise InputError(
            f"a space-time diagram takes up to {_MOST_COLUMNS} rounds, not {len(rounds):,}"
        )
    for start, end in overview.gaps:
        if start <= rounds[-1] and rounds[0] <= end:
            raise InputError(f"rounds {start:,} to {end:,} were left out of the trace")
    return rounds


def _recorded(times: Iterable[int], overview: Overview) -> list[int]:
    """In order, without those in gaps. A step inside a slow PRAM operation means its end."""
    kept = {t for t in times if not any(start <= t <= end for start, end in overview.gaps)}
    if overview.clock == "step":
        ends = [0, *overview.times]
        kept = {ends[min(bisect_left(ends, time), len(ends) - 1)] for time in kept}
    if not kept:
        raise InputError(f"these {overview.clock}s were left out of the trace")
    return sorted(kept)
