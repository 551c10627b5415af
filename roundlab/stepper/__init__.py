"""Stepping through a job in the terminal: what `roundlab step` is made of."""
