"""An experiment is an algorithm with all that a study of it needs; ``bind`` makes it a job."""

from roundlab.experiment.binding import bind
from roundlab.experiment.definition import Experiment

__all__ = ["Experiment", "bind"]
