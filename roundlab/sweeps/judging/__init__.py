"""Judging: from rows to series, and from a series to its verdict on a bound."""
