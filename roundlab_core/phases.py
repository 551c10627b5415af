"""The names of nested phases."""


def phase_path(outer: str, name: str) -> str:
    """Give the full name, `outer/name`, of a phase. `outer` is "" outside all phases.

    Raises
    ------
    ValueError
        If `name` is not text, is empty or has a slash in it.
    """
    if not isinstance(name, str) or not name or "/" in name:
        raise ValueError(f"a phase needs a name without '/', not {name!r}")
    return f"{outer}/{name}" if outer else name
