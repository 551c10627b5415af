"""Tables with one edge a row: plain lists, spreadsheets, and the files of SNAP and KONECT."""

from roundlab.inputs.formats.edge_table.reader import read_edge_table

__all__ = ["read_edge_table"]
