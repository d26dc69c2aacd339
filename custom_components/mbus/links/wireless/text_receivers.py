"""Receivers for telegrams that another program has heard."""

from ..link import LinkError
from ..mqtt import Broker
from ..port import Port, is_network, port_name
from .receiver import Receiver
from .stream import Stream
from .text import TextParser, event_in

TEXT_BAUD = 115200
# Seconds. We never write, so a peer that has lost power looks like a quiet one.
RECONNECT_AFTER = 300.0


class TextReceiver(Receiver):
    """Lines from a serial port, or from a TCP server that we connect to."""

    reads_text = True

    def __init__(self, url: str, baud: int | None = None) -> None:
        super().__init__(port_name(url))
        self._url = url
        self._baud = baud or TEXT_BAUD
        self._port: Port | None = None

    async def _open(self) -> None:
        self._port = await Port.open(self._url, self._baud)

    async def _serve(self) -> None:
        assert self._port
        stream = Stream(self._port, TextParser(self._note_stray), self._handle)
        try:
            while not is_network(self._url) or stream.now() < stream.last_bytes + RECONNECT_AFTER:
                await stream.read(stream.now() + RECONNECT_AFTER)
        except LinkError:
            stream.flush()  # The end of the stream ends a line too.
            raise
        raise LinkError("connection_lost", name=self.name)

    async def _close(self) -> None:
        port, self._port = self._port, None
        if port:
            await port.close()


class MqttReceiver(Receiver):
    """One telegram a message. A wildcard in the topic covers several radios."""

    reads_text = True

    def __init__(self, broker: Broker, topic: str) -> None:
        super().__init__(f"{broker.name} {topic}")
        self._broker = broker
        self._topic = topic

    async def _open(self) -> None:
        await self._broker.connect([self._topic], self._on_message)

    async def _serve(self) -> None:
        await self._broker.wait_lost()

    async def _close(self) -> None:
        await self._broker.close()

    def _on_message(self, topic: str, payload: bytes, retained: bool) -> None:
        # A retained telegram may be months old, and would turn a total back.
        if not retained and (event := event_in(payload, self._note_stray)):
            self._handle(event)
