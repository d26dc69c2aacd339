"""Turning the lower rooms' errors into messages in the person's language."""

from collections.abc import Iterator
from contextlib import contextmanager

from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

from ..const import DOMAIN
from ..links.link import LinkError
from ..meters.errors import CommandError
from ..protocol.errors import DecodeError
from ..user_input import InputError

type Fault = LinkError | DecodeError | InputError | CommandError


def explain(fault: Fault) -> tuple[str, dict[str, str]]:
    """The translation key of a fault's message, and its placeholders."""
    return fault.cause, fault.details


def failure[E: HomeAssistantError](kind: type[E], cause: str, /, **details: object) -> E:
    """An error whose message is `cause` under `exceptions` in the translations."""
    return kind(
        translation_domain=DOMAIN,
        translation_key=cause,
        translation_placeholders={name: str(value) for name, value in details.items()},
    )


def refusal(cause: str, /, **details: object) -> ServiceValidationError:
    """The error for a request that is wrong in itself."""
    return failure(ServiceValidationError, cause, **details)


@contextmanager
def translated(kind: type[HomeAssistantError] = HomeAssistantError) -> Iterator[None]:
    """Raise faults as `kind`, and bad input as a refusal."""
    try:
        yield
    except (InputError, CommandError) as error:
        raise refusal(error.cause, **error.details) from error
    except (LinkError, DecodeError) as error:
        raise failure(kind, error.cause, **error.details) from error
