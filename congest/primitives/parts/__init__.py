"""Aggregation and routing inside parts: disjoint connected subgraphs of the network."""
