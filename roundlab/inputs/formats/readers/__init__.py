"""One module for each file format, named after it: `pace_gr.py` reads `--format pace-gr`.

Each module ends with its `FORMAT`, which is its row in the table of formats. No other file needs
to mention it.
"""
