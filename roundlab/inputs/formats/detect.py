"""Which format a text is in. The content decides; the extension only breaks ties."""

import re

from roundlab.inputs.formats.format import Evidence, Preview
from roundlab.inputs.formats.registry import formats
from roundlab.inputs.formats.unsupported import refuse_unsupported


def detect_format(preview: Preview) -> str:
    """Name the format of a file, or raise InputError if it is in one that cannot be read."""
    if name := _recognized(preview, Evidence.SIGNATURE):
        return name
    refuse_unsupported(preview)
    return (
        _recognized(preview, Evidence.COMMENT)
        or (None if _wants_a_table(preview) else _recognized(preview, Evidence.SHAPE))
        or _by_suffix(preview)
        or _recognized(preview, Evidence.LAST_RESORT)
        or "edgelist"
    )


def other_readings(preview: Preview, chosen: str) -> str:
    """Say which other formats the shape of the file would allow, with their flags; or ""."""
    if not preview.rows or _wants_a_table(preview) or preview.names_endpoints:
        return ""
    return " or ".join(
        f"{format.title} (--format {name})"
        for name, format in formats().items()
        if name != chosen and format.resembles and format.resembles(preview)
    )


def _wants_a_table(preview: Preview) -> bool:
    """Whether the user has named columns, and so said that the rows are edges."""
    reading = preview.source.reading
    return bool(reading.columns) or (reading.weight or "").isdecimal()


def _recognized(preview: Preview, evidence: Evidence) -> str | None:
    for name, format in formats().items():
        if format.evidence is evidence and format.recognize(preview):
            return name
    return None


def _by_suffix(preview: Preview) -> str | None:
    """A damaged file of another format must not pass for an edge list."""
    for name, format in formats().items():
        if preview.source.suffix in format.suffixes and not _is_plain_edge_list(preview):
            return name
    return None


def _is_plain_edge_list(preview: Preview) -> bool:
    if preview.source.suffix in (".mtx", ".gr"):
        return False  # Rows of numbers are what is left of these when the header is lost.
    return bool(preview.lines) and all(
        re.fullmatch(r"[\w.-]+[\s,;]+[\w.-]+([\s,;]+[\d.]+)?", line)
        and not re.match(r"(strict|graph|digraph|creator|[cpe])\s", line, re.IGNORECASE)
        for line in preview.lines
    )
