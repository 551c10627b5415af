"""``roundlab check``: test an algorithm on many small inputs, or grade a class's submissions."""

from roundlab.checking.grading import check, grade

__all__ = ["check", "grade"]
