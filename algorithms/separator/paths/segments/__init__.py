"""Searching and augmenting in SA rounds that do not grow with the length of the paths.

A plain search can need an iteration for every few nodes of a path. `merging` gives each path node
a shortcut to all that it reaches, with which a search ends in three iterations. `trace_back` and
`chain` then find the augmenting path itself. docs/separator-thesis.md has the argument.
"""
