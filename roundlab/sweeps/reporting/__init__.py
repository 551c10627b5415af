"""Reporting: the result of a sweep as a list, as text, as a plot and as a page."""
