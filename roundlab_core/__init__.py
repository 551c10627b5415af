"""What both runtimes, the algorithms and the bench share. It imports none of them.

It holds the error for bad input, source locations, views of paused code, copying, phase names and
time limits.

Nothing here is public under this name: the other packages export what users need.
"""
