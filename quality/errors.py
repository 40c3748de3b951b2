"""The base of every failure that a person is told about."""

from quality.language import Text


class SvodError(Exception):
    """A failure with one line, in both languages, that names its cause and the next step."""

    exit_status = 2

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.text = text

    def __str__(self) -> str:
        return self.text()
