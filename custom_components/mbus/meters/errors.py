"""What a product's commands refuse."""


class CommandError(ValueError):
    """A value that must not be sent. `cause` is a translation key, as in a link's errors."""

    def __init__(self, cause: str, **details: object) -> None:
        self.cause = cause
        self.details = {name: str(value) for name, value in details.items()}
        super().__init__(f"{cause}: {self.details}")
