"""The algorithm on one machine, as Brandt and Wattenhofer meant it: ``method="sequential"``.

It follows chapter 3 of the thesis, and makes the decisions of `fast` with the same code: the moves
of a contraction and the attempts. Only what the network does by aggregation is done here by graph
searches. The nodes are the numbers 0 … n − 1, and a graph is the list of their neighbours.
"""
