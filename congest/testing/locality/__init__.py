"""Finding information that reaches a node by another way than messages."""
