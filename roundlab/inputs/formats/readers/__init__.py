"""One module for each file format, named after it: `pace_gr.py` reads `--format pace-gr`.

Each module ends with its `FORMAT`, which is its row in the table of formats. No other file needs
to mention it.

NetworkX decodes graph6 and sparse6, and the standard library parses XML, JSON and quoted cells. The
other readers are our own, because an error must name its line, and a size must be checked before
it is allocated.
"""
