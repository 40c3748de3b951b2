import pytest

from tests.support.command import svod


@pytest.mark.parametrize(
    ("call", "line"),
    [
        ("check", "Не указан аргумент 'FILE...'. Справка: «svod check --help»."),
        ("check a --frmat", "Нет параметра --frmat (похожие: --format). Справка: «svod check --help»."),
        ("check a --jobs 0", "Недопустимое значение '--jobs': нужно число не меньше 1. Справка: «svod check --help»."),
        ("check a --jobs", "Параметру '--jobs' нужно значение. Справка: «svod --help»."),
        ("convert README.md --to x", "Недопустимое значение '--to': 'x' не входит в 'iso2709', 'marcxml', 'line'. Спр"),
    ],
)
def test_a_mistake_in_the_call_is_one_line_in_the_chosen_language(call, line):
    done = svod("--lang", "ru", *call.split())
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert done.stderr.startswith(f"svod: {line}")


def test_a_call_with_no_command_gets_the_help():
    done = svod()
    assert (done.returncode, done.stderr) == (2, "")
    assert "harvest" in done.stdout
