"""Real MQTT brokers on loopback: amqtt inside this process, and Mosquitto beside it.

Both are async context managers, and can `stop` and `start` again on the same port.
Only the embedded one keeps up with a clock that skips.
"""

import asyncio
import getpass
import ipaddress
import os
import shutil
import socket
import ssl
import subprocess
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from amqtt.broker import Broker
from amqtt.plugins.base import BaseAuthPlugin, BaseTopicPlugin
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

HOST = "127.0.0.1"
_PATH = os.pathsep.join((os.environ.get("PATH", ""), "/usr/sbin"))
MOSQUITTO = shutil.which("mosquitto", path=_PATH)


def free_port():
    with socket.create_server((HOST, 0)) as probe:
        return probe.getsockname()[1]


def _certificate(aliases, last_year):
    """A self-signed certificate for loopback and any aliases of it, and its key, in PEM."""
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name.from_rfc4514_string("CN=Simulated broker")
    names = [x509.IPAddress(ipaddress.ip_address(HOST)), *map(x509.DNSName, aliases)]
    valid = datetime(2020, 1, 1, tzinfo=UTC), datetime(last_year, 12, 31, tzinfo=UTC)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, *valid)
        .add_extension(x509.SubjectAlternativeName(names), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return certificate.public_bytes(pem), secret


class _LocalBroker:
    """A change of `username` or `password` takes effect at the next `start`."""

    host = HOST

    def __init__(
        self, port=0, *, username=None, password=None, tls=False, aliases=(), last_year=2120
    ):
        self.port = port or free_port()
        self.username, self.password = username, password
        self.certificate, self._key = _certificate(aliases, last_year) if tls else (None, None)

    async def __aenter__(self):
        await self.start()
        return self

    async def __aexit__(self, *_):
        await self.stop()

    def client_context(self):
        """What trusts this broker, or None without TLS."""
        if not self.certificate:
            return None
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.load_verify_locations(cadata=self.certificate.decode())
        return context

    def _tls_files(self, folder):
        if not self.certificate:
            return {}
        files = {"certfile": Path(folder, "broker.crt"), "keyfile": Path(folder, "broker.key")}
        files["certfile"].write_bytes(self.certificate)
        files["keyfile"].write_bytes(self._key)
        return {option: str(path) for option, path in files.items()}


class Login(BaseAuthPlugin):
    @dataclass
    class Config:
        username: str | None = None
        password: str | None = None

    async def authenticate(self, *, session):
        login = self.config.username, self.config.password
        return not self.config.username or (session.username, session.password) == login


class TopicRule(BaseTopicPlugin):
    @dataclass
    class Config:
        prefix: str = ""

    async def topic_filtering(self, *, session=None, topic=None, action=None):
        return topic.startswith(self.config.prefix)


class EmbeddedBroker(_LocalBroker):
    """Speaks MQTT 3.1.1 only. It refuses topics that do not start with `topic_prefix`."""

    def __init__(self, port=0, *, topic_prefix="", **options):
        super().__init__(port, **options)
        self._topic_prefix = topic_prefix
        self._broker = None

    async def start(self):
        with tempfile.TemporaryDirectory() as folder:
            listener = {"bind": f"{HOST}:{self.port}", "ssl": bool(self.certificate)}
            plugins = {
                f"{__name__}.Login": {"username": self.username, "password": self.password},
                f"{__name__}.TopicRule": {"prefix": self._topic_prefix},
            }
            listeners = {"default": listener | self._tls_files(folder)}
            self._broker = _Amqtt({"listeners": listeners, "plugins": plugins})
            await self._broker.start()

    async def stop(self):
        broker, self._broker = self._broker, None
        if broker:
            await broker.drop_clients()
            await broker.shutdown()


class _Subscriptions(dict):
    """amqtt drops ended sessions while it goes through these, and would then skip a client."""

    def items(self):
        return [(topic, list(clients)) for topic, clients in super().items()]


class _Amqtt(Broker):
    """amqtt leaves its clients' sockets and tasks behind when it shuts down."""

    def __init__(self, config):
        super().__init__(config)
        self._connections = {}
        self._subscriptions = _Subscriptions()

    async def stream_connected(self, reader, writer, listener_name):
        task = asyncio.current_task()
        self._connections[task] = writer
        try:
            with suppress(ConnectionResetError):  # A client need not wait for TLS's goodbye.
                await super().stream_connected(reader, writer, listener_name)
        finally:
            writer.transport.abort()
            del self._connections[task]

    async def drop_clients(self):
        for server in self._servers.values():
            server.instance.close()
        for writer in self._connections.values():
            writer.transport.abort()
        await asyncio.gather(*self._connections, return_exceptions=True)


class Mosquitto(_LocalBroker):
    """Needs the program: skip the test if `MOSQUITTO` is None."""

    _process = None

    async def start(self):
        self._folder = tempfile.TemporaryDirectory()
        config = await asyncio.to_thread(self._configure, Path(self._folder.name))
        self._process = await asyncio.to_thread(
            subprocess.Popen, [MOSQUITTO, "-c", config], stderr=subprocess.DEVNULL
        )
        await asyncio.to_thread(self._wait_until_listening)

    async def stop(self):
        process, self._process = self._process, None
        if process:
            process.kill()
            await asyncio.to_thread(process.wait)
            self._folder.cleanup()

    def _configure(self, folder):
        options = {
            "user": getpass.getuser(),  # Or root's Mosquitto could not read these files.
            "listener": f"{self.port} {HOST}",
            "allow_anonymous": "false" if self.username else "true",
            "set_tcp_nodelay": "true",
            **self._tls_files(folder),
        }
        if self.username:
            options["password_file"] = passwords = folder / "passwords"
            login = self.username, self.password
            subprocess.run(["mosquitto_passwd", "-b", "-c", passwords, *login], check=True)
        config = folder / "mosquitto.conf"
        config.write_text("".join(f"{name} {value}\n" for name, value in options.items()))
        return config

    def _wait_until_listening(self):
        while self._process.poll() is None:
            with socket.socket() as probe:
                if probe.connect_ex((HOST, self.port)) == 0:
                    return
            time.sleep(0.01)
        raise RuntimeError(f"Mosquitto ended with status {self._process.returncode}")
