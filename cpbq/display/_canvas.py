"""One frame of an explorer, drawn as pieces of SVG."""

import math
from collections.abc import Mapping
from html import escape

import numpy as np
from numpy.typing import ArrayLike

from cpbq._arrays import Floats
from cpbq._input.numbers import as_floats

Ticks = Mapping[float, str]

# In SVG units. A phone shows the width at about 330 pixels, where the type is 11 pixels high.
WIDTH, FONT_SIZE, _ROW_HEIGHT = 420, 14, 232
_LEFT, _TOP, _PLOT_WIDTH, _PLOT_HEIGHT = 58, 10, 344, 178
_INK = "#222222"
_TITLE_HEIGHT, _GAP = 20, 16  # above a panel with a title, and between two in a row
_PAD = 5  # marks are clipped this far outside the axes, so that a dot on an axis stays whole


class Canvas:
    """Rows of panels, one below another. Each mark goes into the latest panel."""

    def __init__(self) -> None:
        self.height = 0
        self.pieces: list[str] = []
        self.legend: dict[str, str] = {}  # label -> a sample of its mark, 22 units wide

    def panel(
        self,
        *,
        xlabel: str,
        ylabel: str,
        xlim: tuple[float, float],
        ylim: tuple[float, float],
        xticks: Ticks | None = None,
        title: str = "",
        width: float = 1.0,
    ) -> None:
        """Start a row, with a panel that takes the share `width` of it.

        `xticks` maps positions to their labels; by default, round numbers.
        """
        if not 0 < width <= 1:
            raise ValueError(f"width must be above 0 and at most 1, not {width!r}")
        self._xlim, self._ylim = _limits("xlim", xlim), _limits("ylim", ylim)
        self._left, self._width = _LEFT, round(width * _PLOT_WIDTH)
        self.height += _TITLE_HEIGHT if _given(title) else 0
        self._top = _TOP + self.height
        self.height += _ROW_HEIGHT
        self._axes(xlabel, xticks, ylabel, title)

    def beside(
        self,
        *,
        xlabel: str,
        xlim: tuple[float, float],
        xticks: Ticks | None = None,
        title: str = "",
    ) -> None:
        """Fill the rest of the row with a panel that shares the last one's vertical axis."""
        self._require_panel()
        left = self._left + self._width + _GAP
        if left >= _LEFT + _PLOT_WIDTH:
            raise ValueError("the row is full: give panel() a smaller width")
        self._xlim = _limits("xlim", xlim)
        self._left, self._width = left, _LEFT + _PLOT_WIDTH - left
        self._axes(xlabel, xticks, "", title)

    def line(
        self, x: ArrayLike, y: ArrayLike, *, color: str, label: str = "", dashed: bool = False
    ) -> None:
        """Join the points. A point that is not finite leaves a gap."""
        path = "".join("M" + " ".join(run) for run in self._runs(x, y))
        dashes = ' stroke-dasharray="5 4"' if dashed else ""
        style = f'fill="none" stroke="{escape(color)}" stroke-width="2.2"{dashes}'
        self._mark(path, style, label, "M0 0h22")

    def area(self, x: ArrayLike, y: ArrayLike, *, color: str, label: str = "") -> None:
        """Shade between the points and zero."""
        runs = self._runs(x, y)
        zero = f"{self._y([0.0])[0]:g}"
        path = "".join(f"M{run[0].split(',')[0]},{zero} {' '.join(run)}V{zero}z" for run in runs)
        self._mark(path, f'fill="{escape(color)}" fill-opacity="0.3"', label, "M0-5h22v10H0z")

    def points(self, x: ArrayLike, y: ArrayLike, *, color: str, label: str = "") -> None:
        """Put a dot at each finite point."""
        path = "".join(f"M{point}h0" for run in self._runs(x, y) for point in run)
        style = f'stroke="{escape(color)}" stroke-width="8" stroke-linecap="round"'
        self._mark(path, style, label, "M11 0h0")

    def bars(
        self, x: ArrayLike, y: ArrayLike, width: ArrayLike, height: ArrayLike, *, color: str
    ) -> None:
        """Shade rectangles, given their lower left corners and their sizes."""
        self._require_panel()
        x, y, width, height = np.broadcast_arrays(*map(np.atleast_1d, (x, y, width, height)))
        sides = np.stack([self._x(x), self._y(y), self._x(x + width), self._y(y + height)], -1)
        shown = np.isfinite(sides).all(-1) & (width != 0) & (height != 0)
        path = "".join("M{0:g},{1:g}H{2:g}V{3:g}H{0:g}z".format(*bar) for bar in sides[shown])
        style = f'fill="{escape(color)}" fill-opacity="0.35" stroke="white" stroke-width="0.8"'
        self._mark(path, style, "", "")

    def text(self, x: float, y: float, text: str, *, anchor: str = "start") -> None:
        """Write just above a point. `anchor` is the part of the text that stands there."""
        if anchor not in ("start", "middle", "end"):
            raise ValueError(f'anchor must be "start", "middle" or "end", not {anchor!r}')
        for (point,) in self._runs([x], [y]):
            words = _text(text, 'y="-5"', anchor)
            # A white outline underneath keeps the words legible where they cross a mark.
            outline = f'<g stroke="white" stroke-width="4" stroke-linejoin="round">{words}</g>'
            self.pieces.append(f'<g transform="translate({point})">{outline}{words}</g>')

    def _axes(self, xlabel: str, xticks: Ticks | None, ylabel: str, title: str) -> None:
        left, top, bottom = self._left, self._top, self._top + _PLOT_HEIGHT
        xticks = _ticks(*self._xlim) if xticks is None else xticks
        yticks = _ticks(*self._ylim) if left == _LEFT else {}  # a row has one vertical axis
        path, texts = f"M{left} {top}V{bottom}h{self._width}", []
        for x, label in zip(self._x(list(xticks)), xticks.values(), strict=True):
            path += f"M{x:g} {bottom}v4"
            texts.append(_text(label, f'x="{x:g}" y="{bottom + 18}"'))
        for y, label in zip(self._y(list(yticks)), yticks.values(), strict=True):
            path += f"M{left} {y:g}h-4"
            texts.append(_text(label, f'x="{left - 7}" y="{y + 5:g}"', "end"))
        texts.append(_text(xlabel, f'x="{left + self._width // 2}" y="{bottom + 37}"'))
        if _given(ylabel):
            turned = f'transform="translate(15 {(top + bottom) // 2}) rotate(-90)"'
            texts.append(_text(ylabel, turned))
        self.pieces.append(f'<path d="{path}" fill="none" stroke="{_INK}"/>' + "".join(texts))
        if _given(title):
            place = f'x="{left + self._width // 2}" y="{top - 13}" font-weight="bold"'
            self.pieces.append(_text(title, place))

    def _require_panel(self) -> None:
        if not self.height:
            raise ValueError("there is no panel to draw in: call panel() first")

    def _mark(self, path: str, style: str, label: str, sample: str) -> None:
        x, y = self._left - _PAD, self._top - _PAD
        width, height = self._width + 2 * _PAD, _PLOT_HEIGHT + 2 * _PAD
        # A nested svg clips without an id, which two explorers on one page might share.
        self.pieces.append(
            f'<svg x="{x}" y="{y}" width="{width}" height="{height}" '
            f'viewBox="{x} {y} {width} {height}"><path d="{path}" {style}/></svg>'
        )
        if _given(label):
            self.legend.setdefault(str(label), f'<path d="{sample}" {style}/>')

    def _runs(self, x: ArrayLike, y: ArrayLike) -> list[list[str]]:
        """The stretches of consecutive finite points, each point as "x,y"."""
        self._require_panel()
        across, up = self._x(x), self._y(y)
        if across.ndim != 1 or across.shape != up.shape:
            raise ValueError(
                f"x and y must both have shape (m,), not {across.shape} and {up.shape}"
            )
        runs: list[list[str]] = [[]]
        for a, b in zip(across.tolist(), up.tolist(), strict=True):
            if math.isfinite(a + b):
                runs[-1].append(f"{a:g},{b:g}")
            else:
                runs.append([])
        return [run for run in runs if run]

    def _x(self, x: ArrayLike) -> Floats:
        return _place(x, self._xlim, self._left, self._width)

    def _y(self, y: ArrayLike) -> Floats:
        return _place(y, self._ylim, self._top + _PLOT_HEIGHT, -_PLOT_HEIGHT)


def legend(entries: Mapping[str, str], top: int) -> tuple[str, int]:
    """The entries laid out in rows from `top` down, and where they end."""
    pieces, x, y = [], WIDTH, top - 10
    for label, sample in entries.items():
        width = 45 + round(0.52 * FONT_SIZE * len(label))
        if x + width > WIDTH:
            x, y = 12, y + 20
        text = _text(label, 'x="27" y="5"', "start")
        pieces.append(f'<g transform="translate({x} {y})">{sample}{text}</g>')
        x += width
    return "".join(pieces), y + 12


def _place(values: ArrayLike, limits: tuple[float, float], origin: int, length: int) -> Floats:
    share = (np.atleast_1d(np.asarray(values, dtype=float)) - limits[0]) / (limits[1] - limits[0])
    # Rounding twice keeps a last-bit difference between machines from tipping an exact tie.
    return (origin + length * share).round(6).round(1) + 0.0


def _limits(name: str, limits: tuple[float, float]) -> tuple[float, float]:
    ends = as_floats(name, limits)
    if ends.shape != (2,) or not ends[0] < ends[1]:
        raise ValueError(f"{name} must be two increasing numbers, not {limits!r}")
    return float(ends[0]), float(ends[1])


def _ticks(low: float, high: float) -> dict[float, str]:
    """Up to seven multiples of 1, 2 or 5 times a power of ten."""
    unit = 10.0 ** math.floor(math.log10((high - low) / 6))
    step = next(unit * m for m in (1, 2, 5, 10) if (high - low) / (unit * m) < 6.5)
    multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return {k * step: f"{k * step:g}" for k in multiples}


def _given(label: object) -> bool:
    """Whether there is anything to write. The number 0 is a label like any other."""
    return label is not None and str(label) != ""


def _text(text: object, position: str, anchor: str = "middle") -> str:
    return f'<text {position} text-anchor="{anchor}" fill="{_INK}">{escape(str(text))}</text>'
