"""A mistake in a call, as one line in both languages. Typer words these in English alone."""

import typer

from quality.errors import SvodError
from quality.language import Text

_MISTAKE = Text("{what}. See «{command} --help».", "{what}. Справка: «{command} --help».")
_RUSSIAN = {
    "Missing argument": "Не указан аргумент",
    "Missing option": "Не указан параметр",
    "Missing command": "Не указана команда",
    "Choose from:": "Допустимо:",
    "No such command": "Нет команды",
    "No such option:": "Нет параметра",
    "Did you mean": "Возможно, нужна",
    "Possible options:": "похожие:",
    "Invalid value for": "Недопустимое значение",
    "is not one of": "не входит в",
    "Input should be greater than or equal to": "нужно число не меньше",
    "Input should be less than or equal to": "нужно число не больше",
    "Input should be a valid integer, unable to parse string as an integer": "нужно целое число",
    "Input should be a valid number, unable to parse string as a number": "нужно число",
    "Got unexpected extra argument(s)": "Лишние аргументы",
    "Option '": "Параметру '",
    "requires an argument": "нужно значение",
    "does not take a value": "значение не нужно",
}


def mistake_in_call(error: typer.TyperException) -> SvodError:
    """What Typer refused, and where to read how it is done."""
    english = russian = " ".join(error.format_message().split()).replace("Value error, ", "").rstrip(".?")
    for phrase, translation in _RUSSIAN.items():
        russian = russian.replace(phrase, translation)
    command = getattr(getattr(error, "ctx", None), "command_path", "svod")
    return SvodError(_MISTAKE.fill(what=Text(english, russian), command=command))
