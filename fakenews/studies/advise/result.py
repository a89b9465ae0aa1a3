"""The result of `advise`, in each of its forms."""

from __future__ import annotations

import os
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from fakenews.spreadsheets import csv_text
from fakenews.studies.advise.files import Files, files_in
from fakenews.studies.advise.findings import Findings
from fakenews.studies.advise.sentences import cautions, summary
from fakenews.writing import deliver

_PLAIN = "people checkers already random_people target over reached real_share low high ranking"
_PLAIN += " n_unreachable n_cut_off drift helps notes assumed runs seed"


class Advice(Findings):
    """Whom to make fact-checkers, and how that list does in runs that had no part in the choice.

    ``str`` gives a few sentences, and `html` the report.
    """

    def __str__(self) -> str:
        return summary(self)

    __repr__ = __str__

    @property
    def notes(self) -> list[str]:
        return cautions(self)

    def html(self) -> str:
        """The report, as one page that needs no other file."""
        from fakenews.studies.advise.report import render  # imports Matplotlib

        return render(self)

    def as_dict(self) -> dict[str, Any]:
        """All but the figures by person, in plain types."""
        tables = {name: getattr(self, name) for name in ("scenarios", "other_rules", "curve")}
        plain = {name: getattr(self, name) for name in _PLAIN.split()}
        return plain | {name: table.to_dict("records") for name, table in tables.items()}

    def checker_table(self) -> pd.DataFrame:
        """As ``checkers`` reads it: the list, and then those who check already."""
        table = pd.DataFrame({"id": pd.Series(self.checkers + self.already, dtype=object)})
        return table.assign(new=(table.index < self.people).astype(int)) if self.already else table

    def risk_table(self) -> pd.DataFrame:
        table = self.by_person.astype({"checker": int, "unreachable": int}).round(4)
        return table.sort_values("risk", ascending=False, kind="stable").reset_index()

    def write(self, out: str | os.PathLike[str]) -> Files:
        """The report and the two tables, in this folder, or beside a name that ends in .html."""
        files = files_in(out)
        with suppress(OSError):  # `deliver` says so, and finds another place
            files.report.parent.mkdir(parents=True, exist_ok=True)
        texts = (self.html(), csv_text(self.checker_table()), csv_text(self.risk_table()))
        written = (
            deliver(path, partial(Path.write_text, data=text, encoding="utf-8", newline="")) or path
            for path, text in zip(files, texts, strict=True)
        )
        return Files(*written)
