"""What both runtimes, the algorithms and the bench share. It imports none of them.

Nothing here is public under this name: the other packages export what users need.
"""
