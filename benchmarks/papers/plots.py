import sys

from matplotlib.figure import Figure

from benchmarks import PLOTS


def new_figure(title: str, width_in: float = 11, height_in: float = 4.5) -> Figure:
    figure = Figure(figsize=(width_in, height_in), layout="constrained")
    figure.suptitle(f"{title} (simulated)")
    return figure


def save(figure: Figure, name: str) -> None:
    PLOTS.mkdir(exist_ok=True)
    figure.savefig(PLOTS / f"{name}.png", dpi=110)
    print(f"Wrote {PLOTS / name}.png", file=sys.stderr)
