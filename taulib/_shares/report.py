"""What ``load`` tells its reader: all that it assumed, in one warning, or why it refuses."""

import textwrap

SHAPE = "[year, top 10%, top 1%, top 0.1%], with the top 0.01% as an optional fifth"
NO_ROWS = f"there must be at least one whole row of {SHAPE}: got none"


class Report:
    def __init__(self, name: str, counts: str) -> None:
        self.name = name  # of the file, or of the argument
        self.counts = counts  # "line" or "row"
        self.assumed: dict[str, str] = {}  # by remedy, so that only the first of a kind is told

    def assume(self, what: str, remedy: str) -> None:
        self.assumed.setdefault(remedy, f"\n- We assumed that {what}. {remedy}.")

    def error(self, cause: str, place: int | None = None) -> ValueError:
        """Return a refusal. It ends with what was assumed, which may be the deeper cause."""
        where = "" if place is None else f", {self.counts} {place}"
        return ValueError(f"{self.name}{where}: {cause}{''.join(self.assumed.values())}")


def quoted(*texts: str, joint: str = ", ") -> str:
    """Quote a reader's cells, at a bounded length."""
    shown = joint.join(repr(text if len(text) <= 150 else text[:150] + "…") for text in texts)
    return textwrap.shorten(shown, 800, placeholder=" …")
