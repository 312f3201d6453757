"""A request that the page does not serve, and why."""

from __future__ import annotations

from statetable.errors import StatetableError
from statetable.locale import Text


class Refusal(StatetableError):
    """It is shown with the HTTP `status`. `seconds` says when to try again."""

    def __init__(self, cause: Text, status: int, seconds: int | None = None) -> None:
        super().__init__(cause)
        self.status = status
        self.seconds = seconds
