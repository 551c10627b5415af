"""Which rows make one series, what grows along it, and which runs share an input."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from statistics import fmean

from roundlab.sweeps.judging.growth import Values
from roundlab.sweeps.storing.records import Record
from roundlab.sweeps.storing.rows import variables

_SETTINGS = {"options": "option", "params": "param", "family_parameters": "family"}


def usual_axis(records: Sequence[Record]) -> str:
    """n, unless there is one size and a single number varies instead."""
    if len({record["input"].partition(",")[0] for record in records}) > 1:
        return "n"
    varied = []
    for group, prefix in _SETTINGS.items():
        for name in {name for record in records for name in record[group]}:
            values = [variables(record).get(f"{prefix}_{name}") for record in records]
            if None not in values and len(set(values)) > 2:
                hidden = any(variables(r)[name] != v for r, v in zip(records, values, strict=True))
                varied.append(f"{prefix}_{name}" if hidden else name)
    return varied[0] if len(varied) == 1 else "n"


def labelled(records: Sequence[Record], against: str) -> dict[str, list[Record]]:
    """The rows of one algorithm by a label that names the settings in which they differ."""
    settings = [
        {
            (group, name): json.dumps(value, ensure_ascii=False)
            for group in ("options", "params")
            for name, value in record[group].items()
            if against not in (name, f"{_SETTINGS[group]}_{name}")
        }
        for record in records
    ]
    keys = dict.fromkeys(key for setting in settings for key in setting)
    varied = [key for key in keys if len({setting.get(key) for setting in settings}) > 1]
    own_parameter = rf"[,:] *{re.escape(against.removeprefix('family_'))} *=[^,]*"
    groups: dict[str, list[Record]] = {}
    for record, setting in zip(records, settings, strict=True):
        words = [record["algorithm"]]
        words += [f"{key[1]}={_unquoted(setting[key])}" for key in varied if key in setting]
        if record["family"]:
            words += ["on", re.sub(own_parameter, "", record["family"])]
        groups.setdefault(" ".join(words), []).append(record)
    return groups


def _unquoted(text: str) -> str:
    is_word = re.fullmatch(r'"(?!true"|false"|null")[A-Za-z][\w.-]*"', text)
    return text[1:-1] if is_word else text


def by_input(records: Sequence[Record], against: str) -> list[tuple[str, list[Values]]]:
    """Each input with the numbers of its runs, the smallest first."""
    groups: dict[tuple[str, float], list[Values]] = {}
    for record in records:
        values = {**variables(record), "D_upper": float(record["D_upper"] or 0)}
        is_setting = any(
            against in (name, f"{prefix}_{name}")
            for group, prefix in _SETTINGS.items()
            for name in record[group]
        )
        groups.setdefault((record["input"], values[against] if is_setting else 0), []).append(
            values
        )
    inputs = [(name, runs) for (name, _), runs in groups.items()]
    return sorted(inputs, key=lambda pair: fmean(run[against] for run in pair[1]))
