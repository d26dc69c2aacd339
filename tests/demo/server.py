"""Home Assistant as a child process: started, onboarded and stopped."""

import asyncio
import os
import signal
import socket
import subprocess
from contextlib import asynccontextmanager, contextmanager, suppress

import aiohttp

from .client import POLL_INTERVAL, Client, DemoError
from .configuration import HOST, write_configuration

USERNAME = PASSWORD = "demo"
LOG_NAME = "console.log"
START_TIMEOUT = 900  # The first start installs the frontend and much else.
STOP_TIMEOUT = 8


def free_port(port=0):
    """The given port if nothing listens on it, or any free one for 0."""
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except (OSError, OverflowError) as error:
            raise DemoError(
                f"Cannot listen on port {port}: {error}. Choose another with --port."
            ) from None
        return probe.getsockname()[1]


@asynccontextmanager
async def home_assistant(folder, port, python, custom_components):
    """Run Home Assistant in an empty folder. Yields its process and its owner's client."""
    port = free_port(port)
    write_configuration(folder, port, custom_components)
    with _process(folder, python) as process:
        # A kept connection could be reused just as the server closes it.
        connector = aiohttp.TCPConnector(force_close=True)
        async with aiohttp.ClientSession(connector=connector) as session:
            client = Client(session, f"http://{HOST}:{port}")
            log = folder / LOG_NAME
            await _wait_until(lambda: _can_onboard(client), process, log)
            await _onboard(client)
            await _wait_until(lambda: _is_running(client), process, log)
            yield process, client


@asynccontextmanager
async def started_again(folder, python, client):
    """Run Home Assistant in the folder of one that has stopped, whose `client` works again."""
    with _process(folder, python) as process:
        await _wait_until(lambda: _is_running(client), process, folder / LOG_NAME)
        yield


@contextmanager
def _process(folder, python):
    """Start and stop without an await, so that no cancellation can leave the child behind."""
    # Without PYTHONPATH and with -P, the integration cannot come from the checkout by accident.
    environment = {"UV_SYSTEM_CERTS": "true", **os.environ, "VIRTUAL_ENV": str(python.parents[1])}
    environment.pop("PYTHONPATH", None)
    with (folder / LOG_NAME).open("w") as log:
        process = subprocess.Popen(
            [python, "-P", "-m", "homeassistant", "--config", folder, "--log-no-color"],
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
    try:
        yield process
    finally:
        _signal_group(process, signal.SIGTERM)
        with suppress(subprocess.TimeoutExpired):
            process.wait(STOP_TIMEOUT)
        _signal_group(process, signal.SIGKILL)
        process.wait()


def _signal_group(process, number):
    with suppress(ProcessLookupError):
        os.killpg(process.pid, number)


async def _wait_until(is_ready, process, log):
    deadline = asyncio.get_running_loop().time() + START_TIMEOUT
    while not await is_ready():
        # Recovery mode would fall back to listening on all addresses.
        failed = process.poll() is not None or "recovery mode" in log.read_text().lower()
        if failed or asyncio.get_running_loop().time() > deadline:
            raise DemoError(f"Home Assistant did not start. See {log}")
        await asyncio.sleep(POLL_INTERVAL)


async def _can_onboard(client):
    with suppress(aiohttp.ClientError, DemoError, TimeoutError):
        return await client.request("GET", "/api/onboarding", timeout=aiohttp.ClientTimeout(2))


async def _is_running(client):
    with suppress(aiohttp.ClientError, DemoError):
        return (await client.request("GET", "/api/config"))["state"] == "RUNNING"


async def _onboard(client):
    app = {"client_id": f"{client.url}/"}
    owner = {"name": "Demo", "username": USERNAME, "password": PASSWORD, "language": "en"}
    created = await client.request("POST", "/api/onboarding/users", json=app | owner)
    grant = {"grant_type": "authorization_code", "code": created["auth_code"]}
    client.token = (await client.request("POST", "/auth/token", data=app | grant))["access_token"]
    client.token = await client.command(
        "auth/long_lived_access_token", client_name="Demo", lifespan=365
    )
