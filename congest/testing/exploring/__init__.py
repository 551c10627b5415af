"""Trying every execution that an adversary with a budget of faults can bring about."""
