"""Moved to `roundlab.inputs.files.table`."""

from roundlab.inputs.files.table import Column, Row, Table, read_table

__all__ = ["Column", "Row", "Table", "read_table"]
