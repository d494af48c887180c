"""Argparse, with the usual conventions that it lacks."""

from __future__ import annotations

import argparse
import re
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple, NoReturn

from edgealloc._cli.output import say

USAGE_ERROR = 2


class Declared(NamedTuple):
    """An option or an operand, as the manual lists it."""

    section: str
    spelling: str
    text: str


class Parser(argparse.ArgumentParser):
    """Options may stand anywhere, and take the next word even if it is "-inf" or "-name"."""

    def __init__(self, prog: str, operands: str, description: str, examples: Iterable[str]) -> None:
        super().__init__(
            prog,
            usage=f"{prog} [OPTIONS] {operands}",
            description=description,
            epilog="\n".join(["Examples:", *(f"  edgealloc {line}" for line in examples)]),
            formatter_class=partial(
                argparse.RawDescriptionHelpFormatter, max_help_position=32, width=80
            ),
            add_help=False,
            allow_abbrev=False,
        )
        self.takes_value: dict[str, bool] = {}
        self.declared: list[Declared] = []
        self._sections: dict[str, Any] = {}

    def operand(self, name: str, text: str, **details: Any) -> None:
        self._declare("Arguments", name, text, details)

    def option(self, flag: str, text: str, section: str = "Options", **details: Any) -> None:
        if "default" in details:
            text += " Default: %(default)s."
        self.takes_value[flag] = self._declare(section, flag, text, details).nargs != 0

    def read(self, words: Sequence[str]) -> argparse.Namespace:
        options, operands = self._sorted(words)
        if "--help" in options:
            options = [word for word in options if word in ("--help", "--version")]
        found, extra = self.parse_known_args([*options, "--", *operands] if operands else options)
        if extra := [word for word in extra if word != "--"]:
            self.error(f"unexpected argument {extra[0]!r}")
        return found

    def error(self, message: str) -> NoReturn:
        say(f"Usage: {self.usage}\nTry '{self.prog} --help'.\nerror: {message}", error=True)
        self.exit(USAGE_ERROR)

    def refuse_unknown(self, noun: str, word: str, known: Iterable[str]) -> NoReturn:
        from difflib import get_close_matches

        close = " or ".join(get_close_matches(word, list(known), n=2, cutoff=0.7))
        self.error(f"no such {noun}: {word}" + (f"; did you mean {close}?" if close else ""))

    def format_help(self) -> str:
        return super().format_help().replace("usage:", "Usage:", 1)

    def _declare(
        self, section: str, name: str, text: str, details: dict[str, Any]
    ) -> argparse.Action:
        if section not in self._sections:
            self._sections[section] = self.add_argument_group(section)
        action: argparse.Action = self._sections[section].add_argument(name, help=text, **details)
        value = details.get("metavar") or ", ".join(details.get("choices", ()))
        spelling = f"{name} {value}".rstrip() if is_option(name) else value
        self.declared.append(Declared(section, spelling, text % details))
        return action

    def _sorted(self, words: Sequence[str]) -> tuple[list[str], list[str]]:
        """The options, each joined to its value by "=", and the operands."""
        options: list[str] = []
        operands: list[str] = []
        for word in (rest := iter(words)):
            if word == "--":
                operands += rest
            elif is_option(word):
                flag, joined, value = word.partition("=")
                if flag not in self.takes_value:
                    self.refuse_unknown("option", flag, self.takes_value)
                if self.takes_value[flag]:
                    value = value if joined else next(rest, "--")
                    if value == "--":  # which argparse would drop
                        self.error(f"{flag} needs a value")
                    word = f"{flag}={value}"
                options.append(word)
            else:
                operands.append(word)
        return options, operands


def is_option(word: str) -> bool:
    return word.startswith("-") and word != "-"


def integer(text: str) -> int:
    """Also as a script that computes in floats would write it: 5.0."""
    return int(re.sub(r"\.0+\s*$", "", text))
