"""What a person does with the news."""

from enum import StrEnum


class Strategy(StrEnum):
    """The paper's three types. Each equals its letter: ``Strategy.REAL == "A"``."""

    REAL = "A"
    FAKE = "B"
    CHECKER = "C"

    A = REAL
    B = FAKE
    C = CHECKER
