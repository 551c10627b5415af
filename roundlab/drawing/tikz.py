"""A picture as TikZ, in plain ASCII that any LaTeX compiles with the `tikz` package alone."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from roundlab.drawing.picture import Lines, Markers, Picture, Polygons, Shape, Text, size_of
from roundlab_core.errors import InputError

_MOST_PARTS = 12_000  # TeX keeps a whole picture in its memory, which is small and fixed.
_LONGEST_SIDE = 16_000  # TeX has no greater length, in points.

# LaTeX sets \@nodocument to \relax at \begin{document}, so the file can tell where it is.
_FILE = r"""%% Compile this file by itself, or \input it after \usepackage{tikz}.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\roundlabend{}%%
\else
  \documentclass{article}
  \usepackage[papersize={%(width).1fpt,%(height).1fpt},margin=0pt]{geometry}
  \usepackage{tikz}
  \pagestyle{empty}
  \def\roundlabend{\end{document}}
  \begin{document}\noindent
\fi
\begin{tikzpicture}[x=1pt, y=-1pt, line join=round, every node/.style={inner sep=0.6pt}]
\def\_{{\ttfamily\char95}}%% A real underscore, which can be found and copied, and not a rule.
%(colours)s
\useasboundingbox (0,0) rectangle (%(right).1f,%(bottom).1f);
%(shapes)s
\end{tikzpicture}%%
\roundlabend
"""

_SIGNS = {
    "≤": "le", "≥": "ge", "≠": "ne", "≈": "approx", "→": "to", "←": "leftarrow", "×": "times",
    "↔": "leftrightarrow", "·": "cdot", "∞": "infty", "∈": "in", "∉": "notin", "∪": "cup",
    "∩": "cap", "∅": "emptyset", "⊆": "subseteq", "⊥": "bot", "√": "surd", "±": "pm",
    "⌈": "lceil", "⌉": "rceil", "⌊": "lfloor", "⌋": "rfloor", "ℓ": "ell", "∖": "setminus",
    "|": "vert", "›": "rangle", "‹": "langle",
    "Γ": "Gamma", "Δ": "Delta", "Θ": "Theta", "Λ": "Lambda", "Π": "Pi", "Σ": "Sigma", "Φ": "Phi",
    "Ψ": "Psi", "Ω": "Omega", "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta",
    "ε": "varepsilon", "ζ": "zeta", "η": "eta", "θ": "theta", "κ": "kappa", "λ": "lambda",
    "μ": "mu", "ν": "nu", "ξ": "xi", "π": "pi", "ρ": "rho", "σ": "sigma", "τ": "tau",
    "φ": "varphi", "χ": "chi", "ψ": "psi", "ω": "omega",
}  # fmt: skip
_SPELLINGS = {
    **{sign: rf"\ensuremath{{\{name}}}" for sign, name in _SIGNS.items()},
    **{sign: "\\" + sign for sign in "#%&_{}"},
    "\\": r"\textbackslash{}",
    # The usual commands for these need fonts that a small installation lacks.
    **{sign: rf"{{\ttfamily\char{ord(sign)}}}" for sign in '"^`~'},
    "$": r"{\char36}", "<": r"\ensuremath{<}", ">": r"\ensuremath{>}", "−": r"\ensuremath{-}",
    "-": "-{}", "'": "'{}", "!": "!{}", "?": "?{}", ",": ",{}",  # No ligatures, as -- would make.
    "…": r"\ldots{}", "–": "--{}", "—": "---{}", "’": "'{}", "‘": "`{}", "“": "``{}", "”": "''{}",
    "²": r"\ensuremath{^2}", "³": r"\ensuremath{^3}", "′": r"\ensuremath{'}",
    "ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "Æ": r"\AE{}", "ł": r"\l{}",
    "Ł": r"\L{}",
}  # fmt: skip
_ACCENTS = {
    "\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0306": "u",
    "\u0307": ".", "\u0308": '"', "\u030a": "r", "\u030b": "H", "\u030c": "v", "\u0327": "c",
}  # fmt: skip
_ANCHORS = {"left": "base west", "center": "base", "right": "base east"}


def tikz_of(picture: Picture) -> str:
    """The text of the file. Raises InputError if TeX could not hold the picture."""
    parts = sum(size_of(shape) for _, _, shape in picture.shapes)
    if parts > _MOST_PARTS or max(picture.width, picture.height) > _LONGEST_SIDE:
        raise InputError(f"a figure of {parts:,} shapes is too large for TeX; write it as .pdf")
    colours: dict[str, None] = {}
    shapes = [line for x, y, shape in picture.shapes for line in _commands(shape, x, y, colours)]
    return _FILE % {
        "width": picture.width + 1,
        "height": picture.height + 1,
        "right": picture.width,
        "bottom": picture.height,
        "colours": "\n".join(rf"\definecolor{{c{c}}}{{HTML}}{{{c.upper()}}}" for c in colours),
        "shapes": "\n".join(shapes),
    }


def escaped(text: str) -> str:
    """LaTeX that prints this text. A character that its fonts lack is given by number."""
    return "".join(map(_spelling, unicodedata.normalize("NFC", text)))


def _spelling(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    if " " <= character <= "~":
        return character
    parts = unicodedata.normalize("NFD", character)
    letter, accent = parts[0], parts[1:]
    if letter.isascii() and letter.isalpha() and accent in _ACCENTS:
        return rf"\{_ACCENTS[accent]}{{{letter}}}"
    return f"[U+{ord(character):04X}]"


def _commands(shape: Shape, dx: float, dy: float, colours: dict[str, None]) -> Iterator[str]:
    """The commands for a shape that is moved by (dx, dy). Its colours join `colours`."""

    def named(colour: str) -> str:
        colours[colour[1:]] = None
        return f"c{colour[1:]}"

    def path(points: Any) -> str:
        return " -- ".join(f"({x + dx:.2f},{y + dy:.2f})" for x, y in points)

    if isinstance(shape, Text):
        font = rf"\fontsize{{{shape.size:.1f}}}{{{shape.size:.1f}}}\sffamily"
        font += r"\bfseries" if shape.bold else r"\selectfont"
        options = [f"anchor={_ANCHORS[shape.align]}", f"text={named(shape.colour)}", f"font={font}"]
        options += ["fill=white, fill opacity=0.8, text opacity=1"] if shape.backed else []
        baseline = path([(shape.x, shape.y + 0.36 * shape.size)])
        yield rf"\node[{', '.join(options)}] at {baseline} {{{escaped(shape.text)}}};"
        return
    options = [f"line width={shape.width:.2f}pt"]
    if isinstance(shape, Lines):
        options += [f"draw={named(shape.colour)}", *_dash(shape.dash, shape.width)]
        outlines = map(path, shape.paths)
    else:
        options += [f"draw={named(shape.outline)}"] if shape.outline else []
        options += [f"fill={named(shape.fill)}"] if shape.fill else []
        if isinstance(shape, Polygons):
            options += [f"fill opacity={shape.opacity:g}"] if shape.opacity < 1 else []
            outlines = map("{} -- cycle".format, map(path, shape.paths))
        else:
            outlines = map(lambda point: _marker(shape, point, path), shape.points)  # noqa: C417
    yield from (rf"\path[{', '.join(options)}] {outline};" for outline in outlines)


def _marker(markers: Markers, point: Any, path: Any) -> str:
    if markers.corners is None:
        return f"{path([point])} circle[radius={markers.radius:.2f}pt]"
    return f"{path(np.array(markers.corners) * markers.radius + point)} -- cycle"


def _dash(dash: Sequence[float], width: float) -> list[str]:
    lengths = (f"{('on', 'off')[n % 2]} {length * width:.2f}pt" for n, length in enumerate(dash))
    return [f"dash pattern={' '.join(lengths)}"] if dash else []
