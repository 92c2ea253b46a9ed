"""The Matplotlib figure and the colours that all plots share. Nothing here touches pyplot or its settings."""

import io

try:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
except ImportError as error:
    raise ImportError("plot() needs Matplotlib; install it with: pip install matplotlib") from error

# Okabe and Ito's palette, as in the reports.
PALETTE = BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#e69f00",
    "#cc79a7",
    "#56b4e9",
    "#1c2733",
)
GREY, GRID = "#7d8894", "#e9edf1"


class Canvas(Figure):
    """A notebook shows a plain ``Figure`` only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def canvas(title: str, width_inches: float, height_inches: float) -> Figure:
    figure = Canvas(figsize=(width_inches, height_inches), layout="constrained")
    figure.suptitle(plain(title), fontweight="bold")
    return figure


def tidy(axes: Axes) -> Axes:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color=GRID)
    axes.set_axisbelow(True)
    return axes


def plain(text: str) -> str:
    """Between two dollar signs Matplotlib would look for a formula."""
    return text.replace("$", r"\$")
