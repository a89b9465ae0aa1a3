"""The two charts of the live view, as ECharts options."""

from __future__ import annotations

from typing import Any

from analysis.plots.style import FAKE_COLOR, REAL_COLOR

Rows = list[dict[str, Any]]

_SIDES = {"real": REAL_COLOR, "fake": FAKE_COLOR}
_SHORTEST_AXIS = 10  # steps


def counts_chart(history: Rows) -> dict[str, Any]:
    series = [
        _line(f"{side.capitalize()} news", color, [[r["steps"], r[f"n_{side}"]] for r in history])
        for side, color in _SIDES.items()
    ]
    return _chart("Spreaders", history, series, {"type": "value", "minInterval": 1})


def groups_chart(history: Rows) -> dict[str, Any]:
    """On a log scale, since echo chambers are small beside the majority."""
    series = []
    for side, color in _SIDES.items():
        alive = [row for row in history if row[f"n_{side}"]]
        largest = [[row["steps"], row[f"largest_{side}_component"]] for row in alive]
        mean = [[r["steps"], round(r[f"n_{side}"] / r[f"n_{side}_components"], 1)] for r in alive]
        series.append(_line(f"Largest {side}", color, largest))
        series.append(_line(f"Mean {side}", color, mean, "dotted"))
    return _chart("Size of like-minded groups", history, series, {"type": "log", "min": 1})


def _line(name: str, color: str, points: list[Any], dash: str = "solid") -> dict[str, Any]:
    return {
        "type": "line",
        "name": name,
        "data": points,
        "color": color,
        "lineStyle": {"type": dash},
        "showSymbol": len(points) == 1,
        "symbol": "circle",
    }


def _chart(title: str, history: Rows, series: Rows, y_axis: dict[str, Any]) -> dict[str, Any]:
    x_axis = {"name": "Step", "min": 0, "minInterval": 1, "splitLine": {"show": False}}
    if history[-1]["steps"] < _SHORTEST_AXIS:
        x_axis["max"] = _SHORTEST_AXIS
    return {
        "animation": False,
        "title": {"text": title, "textStyle": {"fontSize": 13}, "padding": [4, 0]},
        "legend": {
            "top": 20,
            "left": 0,
            "padding": [4, 0],
            "itemStyle": {"opacity": 0},
            "itemWidth": 18,
            "selectedMode": False,
            "textStyle": {"fontSize": 11},
        },
        "tooltip": {"trigger": "axis"},
        "grid": {"left": 4, "right": 44, "top": 52, "bottom": 4, "containLabel": True},
        "xAxis": x_axis,
        "yAxis": y_axis,
        "series": series,
    }
