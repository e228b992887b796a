"""The errors that stop a job. The command line prints them and exits with status 2."""


class WemiError(Exception):
    """The job could not be done; the message names the cause."""

    exit_code = 2


class InputError(WemiError):
    """An input cannot be read. Its place is given as far as it is known."""

    def __init__(
        self,
        reason: str,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
        text: str | None = None,
    ) -> None:
        super().__init__(reason, file, line, column, text)
        self.reason = reason
        self.file = file
        self.line = line
        self.column = column
        self.text = text

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part is not None)
        message = f"{place}: {self.reason}" if place else self.reason
        return f"{message}\n    {self.text}" if self.text else message


class OutputError(WemiError):
    """An output cannot be written."""


class UnsupportedError(WemiError):
    """The chosen engine cannot run a construct, which the message names."""
