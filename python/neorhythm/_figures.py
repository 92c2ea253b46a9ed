"""The figures of a study's report, drawn by Matplotlib from the data that the report draws."""

from __future__ import annotations

import base64
import textwrap
import zlib
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ._canvas import BLUE, GREY, INK, PALETTE, canvas, plain, tidy
from ._convert import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Part = dict[str, Any]

MARKERS = "oDs^Pv*"
NEUTRAL: Part = {"color": GREY, "linewidth": 1.2, "linestyle": "--"}
PANELS_ACROSS = 3
LETTERS_AN_INCH = 11


def draw(titles: Sequence[str], panels: Sequence[Part]) -> Figure:
    across = 2 if len(panels) == 4 else min(len(panels), PANELS_ACROSS)
    down, width = -(-len(panels) // across), 7.5 if len(panels) == 1 else 4.4
    width = 6.5 if len(panels) > 1 and any(panel["plot"]["kind"] == "forest" for panel in panels) else width
    height = max([4.4 if len(panels) == 1 else 3.6] + [1.4 + 0.22 * len(it["plot"].get("rows", ())) for it in panels])
    captions = " ".join(dict.fromkeys(panel["caption"] for panel in panels if panel["caption"]))
    lines = textwrap.wrap(captions, int(15 * width * across))
    title = "\n".join(textwrap.fill(line, int(10 * width * across)) for line in titles)
    figure = canvas(title, width * across, 0.6 + height * down + 0.17 * len(lines))
    if lines:
        figure.supxlabel(plain("\n".join(lines)), fontsize="small", x=0.01, ha="left")
    for place, panel in enumerate(panels, 1):
        axes = tidy(figure.add_subplot(down, across, place))
        axes.set_title(_wrapped(panel["title"], width), fontsize="medium")
        _set_axes(axes, panel, width, height)
        PLOTS[panel["plot"]["kind"]](axes, panel["plot"])
        if axes.get_legend_handles_labels()[0]:
            axes.legend(fontsize="small", framealpha=0.7)
    return figure


def _wrapped(text: str, inches: float) -> str:
    return plain(textwrap.fill(text, int(LETTERS_AN_INCH * inches)))


def _set_axes(axes: Axes, panel: Part, width: float, height: float) -> None:
    from matplotlib import ticker

    for side, axis, inches in (("x", axes.xaxis, width), ("y", axes.yaxis, height - 0.7)):
        axis.set_label_text(_wrapped(panel[side]["label"], inches))
        if panel[side]["logarithmic"]:
            axes.set(**{f"{side}scale": "log"})
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5), numticks=8))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(ticker.NullFormatter())
        elif panel[side]["whole"]:
            axis.set_major_locator(ticker.MaxNLocator(integer=True))
        if panel[side]["range"]:
            axes.set(**{f"{side}lim": panel[side]["range"]})


def _numbers(values: Sequence[float | None]) -> Floats:
    return np.array(values, dtype=np.float64)


def _layers(axes: Axes, plot: Part) -> None:
    neutral = ("guide", "level", "doubtful", "label")
    names = [*dict.fromkeys(it["name"] for it in plot["layers"] if it["name"] and it["kind"] not in neutral)]
    listed, dashes = {""}, ["--", ":", "-."]
    for layer in plot["layers"]:
        name, kind = layer["name"], layer["kind"]
        place = names.index(name) % len(PALETTE) if name in names else 0
        style: Part = {
            "color": PALETTE[place] if name or not names else GREY,
            "label": None if name in listed else plain(name),
        }
        listed.add(name)
        if kind == "label":
            if None not in (layer["x"], layer["y"]):
                place_at = (layer["x"], layer["y"])
                axes.annotate(
                    plain(name), place_at, (-2, 4), ha="right", textcoords="offset points", fontsize="small", color=INK
                )
        elif kind == "level":
            if layer["y"] is not None:
                axes.axhline(layer["y"], label=style["label"], color=GREY, linewidth=1.2, linestyle=dashes[0])
                dashes.append(dashes.pop(0))
        elif kind == "band":
            x, low, high = (_numbers(layer[it]) for it in ("x", "low", "high"))
            axes.fill_between(x, low, high, alpha=0.18, linewidth=0, **style)
        elif kind == "errorBars":
            x, y, errors = (_numbers(layer[it]) for it in ("x", "y", "errors"))
            axes.errorbar(x, y, errors, marker=MARKERS[place], markersize=5, capsize=2, **style)
        else:
            size, alpha = (2.5, 0.4) if len(layer["x"]) > 300 else (5, 0.8)
            looks: dict[str, Part] = {
                "line": {},
                "guide": NEUTRAL,
                "points": {"linestyle": "", "marker": MARKERS[place], "markersize": size, "alpha": alpha},
                "highlight": {"linestyle": "", "marker": "D", "markersize": 10, "markeredgecolor": INK},
                "doubtful": {"linestyle": "", "marker": "o", "markerfacecolor": "none", "color": GREY},
            }
            axes.plot(_numbers(layer["x"]), _numbers(layer["y"]), **style | looks[kind])


def _roc(axes: Axes, plot: Part) -> None:
    _layers(axes, {"layers": [{"kind": "guide", "name": "", "x": [0, 1], "y": [0, 1]}, *plot["curves"]]})
    axes.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02), aspect="equal")


def _series_style(place: int, series: Part) -> Part:
    return {"color": PALETTE[place % len(PALETTE)], "label": plain(series["name"]) or None}


def _histogram(axes: Axes, plot: Part) -> None:
    edges = _numbers(plot["edges"])
    for place, series in enumerate(plot["series"]):
        axes.bar(
            edges[:-1],
            _numbers(series["heights"]),
            np.diff(edges),
            align="edge",
            alpha=0.5,
            **_series_style(place, series),
        )


def _name_categories(axes: Axes, names: Sequence[str]) -> None:
    axes.set_xticks(range(len(names)), [plain(textwrap.fill(name, 14)) for name in names], fontsize="small")
    axes.set_xlim(-0.6, len(names) - 0.4)
    axes.grid(visible=False, axis="x")


def _bars(axes: Axes, plot: Part) -> None:
    width = 0.8 / max(len(plot["series"]), 1)
    for place, series in enumerate(plot["series"]):
        middles = np.arange(len(series["heights"])) - 0.4 + (place + 0.5) * width
        axes.bar(middles, _numbers(series["heights"]), width, **_series_style(place, series))
    _name_categories(axes, plot["categories"])


def _boxes(axes: Axes, plot: Part) -> None:
    values = [_numbers(sample["values"]) for sample in plot["samples"]]
    # Steps of the golden ratio spread the points evenly, and the same way each time.
    across = [place + ((np.arange(len(of)) * 0.618 + 0.5) % 1 - 0.5) * 0.3 for place, of in enumerate(values)]
    if plot["paired"] and values:
        axes.plot(np.array(across), np.array(values), color=GREY, alpha=0.5, linewidth=0.8)
    for place, (x, y) in enumerate(zip(across, values, strict=True)):
        line = {"color": PALETTE[place % len(PALETTE)]}
        lines: Part = dict.fromkeys(["boxprops", "whiskerprops", "capprops", "medianprops"], line)
        axes.boxplot(y[np.isfinite(y)], positions=[place], widths=0.55, showfliers=False, manage_ticks=False, **lines)
        axes.plot(x, y, "o", color=line["color"], markersize=4, alpha=0.8)
    _name_categories(axes, [sample["name"] for sample in plot["samples"]])


def _forest(axes: Axes, plot: Part) -> None:
    axes.axvline(plot["noEffect"], **NEUTRAL)
    for place, row in enumerate(plot["rows"]):
        low, estimate, high = _numbers(row["bounds"])
        axes.plot([low, high], [place, place], color=BLUE, marker="|")
        axes.plot(estimate, place, "o", color=BLUE, markerfacecolor=BLUE if row["stressed"] else "white")
    axes.set_yticks(range(len(plot["rows"])), [plain(row["label"]) for row in plot["rows"]], fontsize="small")
    axes.set_ylim(len(plot["rows"]) - 0.4, -0.6)


def _heat_map(axes: Axes, plot: Part) -> None:
    cells = _unpacked(plot["cells"]).reshape(len(plot["y"]), len(plot["x"]))
    low, high = plot["colour"]["range"] or (None, None)
    axes.grid(visible=False)
    mesh = axes.pcolormesh(plot["x"], plot["y"], cells, vmin=low, vmax=high, shading="nearest", rasterized=True)
    axes.figure.colorbar(mesh, ax=axes, label=_wrapped(plot["colour"]["label"], 3))


def _unpacked(packed: Part) -> Floats:
    """The inverse of ``Packed`` in the library's reports: deflated, variable-length, signed differences."""
    codes, code, shift = [], 0, 0
    for byte in zlib.decompress(base64.b64decode(packed["bytes"]), -zlib.MAX_WBITS):
        code, shift = code | (byte & 0x7F) << shift, shift + 7
        if byte < 0x80:
            codes.append(code)
            code = shift = 0
    folded = np.array(codes, dtype=np.int64) - 1
    steps = ((folded >> 1) ^ -(folded & 1))[folded >= 0]
    for _ in range(packed["order"]):
        steps = np.cumsum(steps)
    values = np.full(len(codes), np.nan)
    values[folded >= 0] = steps * packed["step"]
    return values


PLOTS: dict[str, Callable[[Axes, Part], None]] = {
    "layers": _layers,
    "roc": _roc,
    "histogram": _histogram,
    "bars": _bars,
    "boxes": _boxes,
    "forest": _forest,
    "heatMap": _heat_map,
}
