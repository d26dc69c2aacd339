"""Running a coroutine as a command that cleans up on a signal."""

import asyncio
import signal
import sys

from .client import DemoError


def run_command(coroutine, *, stopped):
    """`stopped` is the exit status, or the error message, after a signal."""
    try:
        asyncio.run(_cancelled_by_signals(coroutine))
    except asyncio.CancelledError:
        sys.exit(stopped)
    except DemoError as error:
        sys.exit(str(error))


async def _cancelled_by_signals(coroutine):
    task = asyncio.current_task()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        # Only once: a second signal must not cut the clean-up short.
        task.get_loop().add_signal_handler(number, lambda: task.cancelling() or task.cancel())
    await coroutine
