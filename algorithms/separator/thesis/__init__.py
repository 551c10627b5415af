"""The published procedure (thesis, chapter 4), with only its corrections: ``method="thesis"``.

| Section | Module |
|---|---|
| 4.1, the cut search U⁺ | `cut_search` |
| 4.2, the best cuts S and T | `best_cuts` |
| 4.2, the contraction | `contraction` |
| 4.3, the approximation algorithm | `outer_loop`, `remainder` |
| Forming A and B, which the thesis leaves out | `packing` |

Comments cite the corrections by their numbers in docs/separator-thesis.md.
"""
