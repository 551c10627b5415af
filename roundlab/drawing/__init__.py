"""Figures: of a run from its trace (`figures.draw`), and of an answer.

The drawing modules make a `Picture` out of a few shapes, and `files` writes it in any format.
`overview` and `layout` choose colours and positions, for the viewer too.
"""

from roundlab.drawing.plots import check_plot_path, plot_answer

__all__ = ["check_plot_path", "plot_answer"]
