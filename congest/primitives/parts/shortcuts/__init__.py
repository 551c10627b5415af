"""Low-congestion shortcuts: letting a deep part borrow edges of the BFS tree.

`build` has the method, and each of its routines has a module. docs/shortcuts.md explains them.
"""
