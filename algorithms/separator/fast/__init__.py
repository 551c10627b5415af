"""The thesis's algorithm with savings in rounds and in size: ``method="fast"``, the default.

Read `thesis` first. Each module here says what it does differently.

| Module | Saving |
|---|---|
| `best_cuts` | Fewer and shorter cut searches for the same S and T |
| `moves` | One search finds S, T and the next path. If the hops are few, the root does it alone |
| `contraction` | It keeps its paths, takes in one node of each cut, and stops at a balanced cut |
| `ends` | s and t lie far apart |
| `pruning` | Nodes that the separator does not need are put back |
| `attempts` | K need not be known, and a further attempt looks for a smaller separator |
| `outer_loop` | The whole |
"""
