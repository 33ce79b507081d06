"""One line of the table of targets."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    label: str
    value: float
    limit: float | None
    detail: str = ""
    #: False if the run was less accurate than its case allows; its time then proves nothing.
    accurate: bool = True

    @property
    def verdict(self):
        if not self.accurate:
            return "INACCURATE"
        if self.limit is None:
            return ""
        return "met" if self.value <= self.limit else "MISSED"

    def cells(self):
        limit = "" if self.limit is None else f"{self.limit:.3g}"
        return self.label, f"{self.value:.3g}", limit, self.verdict, self.detail
