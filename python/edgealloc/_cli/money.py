"""The options that are amounts of money."""

from __future__ import annotations

import math
import re

from edgealloc._base.errors import InputError
from edgealloc._model.model import Model
from edgealloc._tables.doubts import warn


def amount_of(text: str, option: str) -> float:
    """As a cost may be written in a file with commas, or inf."""
    from edgealloc._tables.amounts import AmountError, amounts

    if text.strip().lower() == "inf":
        return math.inf
    try:
        return float(amounts([text], ",").values[0])
    except AmountError as error:
        raise InputError(f"{option} is {text!r}, which {error.cause}") from None


def amounts_of(text: str | None, option: str) -> list[float] | None:
    """Plain numbers or inf between commas, or any amounts between semicolons."""
    if text is None:
        return None
    parts = text.removesuffix(";").split(";" if ";" in text else ",")
    is_plain = all(re.fullmatch(r"\s*((?!0\d)[-+\d.e]+|(?i:inf))\s*", part) for part in parts)
    if ";" not in text and len(parts) > 1 and not is_plain:
        raise InputError(f"{option} is {text!r}; write it like 1000,2500 or '$1,000;$2,500'")
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", text):
        warn(f"{option} {text} is read as {len(parts)} budgets; for one, leave out the commas")
    return [amount_of(part, option) for part in parts]


def warn_of_other_currency(text: str | None, option: str, model: Model) -> None:
    if text is None or (currency := model.costs.currency) is None:
        return
    from edgealloc._tables.amounts import has_other_currency

    if has_other_currency(text, currency):
        warn(f"{option} is {text!r}, but the costs are in {currency}, and nothing is converted")
