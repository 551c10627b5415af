"""Vertex-disjoint paths, and the bridges between them (thesis, sections 2.3 and 4.1).

The thesis takes its paths from a lemma of Li, without the construction, so the one here is this
project's own. Read in this order:

| Module | Job |
|---|---|
| `flow` | What a node knows of the two terminal sets and the paths between them |
| `hops` | A bridge or a chord, summed up by where it touches the paths |
| `bridges` | Finding the bridges, and so the hops |
| `search` | Letting the nodes that hold hops search them together |
| `augmenting` | Searching the hops for one more path |
| `splicing` | Adding that path |
| `lemma` | The whole: k paths, or a smaller cut |
| `segments` | A way round searches that would take too many iterations |
"""
