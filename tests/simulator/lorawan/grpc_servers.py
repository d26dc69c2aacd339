"""The same servers over gRPC, as far as Home Assistant's own integrations use them.

Only the newest release's environment has what this imports. The messages are the makers' own
definitions; the queues and events are those of the MQTT simulators.
"""

# ruff: noqa: N802

import asyncio
import base64
import json
import time
import uuid
from collections import defaultdict

import grpc
from chirpstack_api import api
from google.protobuf import json_format, message_factory
from lorawan_connection.backend._tts_api import message as tts_message

from .servers import ChirpStack4, Item, ThingsStack

HOST, API_KEY = "127.0.0.1", "simulated"


class _Grpc:
    """A method `Service_Method` gives its answer's fields, or yields them for a stream."""

    def __init__(self, *modules):
        super().__init__(None, *modules)
        self.port = 0
        self.streams = defaultdict(list)  # Each listener's queue, by what it listens to.

    async def __aenter__(self):
        self._server = grpc.aio.server(handlers=[*map(self._handler, self._services())])
        self.port = self._server.add_insecure_port(f"{HOST}:{self.port}")
        await self._server.start()
        return self

    async def __aexit__(self, *_):
        await self._server.stop(None)

    def _handler(self, service):
        methods = {
            method.name: _method_handler(method, answer)
            for method in service.methods
            if (answer := getattr(self, f"{service.name}_{method.name}", None))
        }
        return grpc.method_handlers_generic_handler(service.full_name, methods)

    async def _stream(self, key):
        self.streams[key].append(queue := asyncio.Queue())
        try:
            while True:
                yield await queue.get()
        finally:
            self.streams[key].remove(queue)

    def _broadcast(self, key, fields):
        for queue in self.streams[key]:
            queue.put_nowait(fields)

    async def _check_right(self, context):
        if self.drop_commands:
            await context.abort(grpc.StatusCode.PERMISSION_DENIED, "no right")


def _method_handler(method, answer):
    request, response = map(
        message_factory.GetMessageClass, (method.input_type, method.output_type)
    )

    def serialize(fields):
        return json_format.ParseDict(fields, response(), True).SerializeToString()

    streams = method.server_streaming
    make = grpc.unary_stream_rpc_method_handler if streams else grpc.unary_unary_rpc_method_handler
    return make(answer, request.FromString, serialize)


def _page(items):
    return {"total_count": len(items), "result": items}


class ChirpStackApi(_Grpc, ChirpStack4):
    DOMAIN = "chirpstack"

    @property
    def settings(self):
        """Of Home Assistant's config entry."""
        place = {"endpoint": f"http://{HOST}:{self.port}", "api_key": API_KEY}
        return place | {"tenant_id": "town", "application_ids": [self.APPLICATION]}

    @property
    def is_listened_to(self):
        return all(self.streams[module.dev_eui.lower()] for module in self.modules)

    def _services(self):
        requests = (
            *(api.GetTenantRequest, api.ListApplicationsRequest, api.GetDeviceRequest),
            *(api.GetDeviceProfileRequest, api.StreamDeviceEventsRequest),
        )
        return [
            each for kind in requests for each in kind.DESCRIPTOR.file.services_by_name.values()
        ]

    async def publish(self, topic, message, retain=False):
        *_, dev_eui, _, event = topic.split("/")
        body = message if isinstance(message, str) else message.decode()
        item = {"id": f"{int(time.time() * 1000)}-0", "description": event, "body": body}
        self._broadcast(dev_eui, item)

    async def TenantService_Get(self, request, context):
        return {}

    async def ApplicationService_List(self, request, context):
        return _page([{"id": self.APPLICATION, "name": "Heat"}])

    async def DeviceProfileService_Get(self, request, context):
        return {}

    async def DeviceService_List(self, request, context):
        return _page(
            [{"dev_eui": each.dev_eui.lower(), "name": each.name} for each in self.modules]
        )

    async def DeviceService_Get(self, request, context):
        return {"device": {"application_id": self.APPLICATION}}

    async def DeviceService_Enqueue(self, request, context):
        await self._check_right(context)
        asked = request.queue_item
        item = Item(asked.f_port, asked.data, asked.confirmed, str(uuid.uuid4()))
        self.queues[asked.dev_eui.upper()].append(item)
        return {"id": item.id}

    async def InternalService_StreamDeviceEvents(self, request, context):
        async for item in self._stream(request.dev_eui):
            yield item


class ThingsStackApi(_Grpc, ThingsStack):
    DOMAIN = "thethingsnetwork_lorawan"

    @property
    def settings(self):
        """Of Home Assistant's config entry."""
        url = f"http://{HOST}:{self.port}"
        place = {"endpoint": url, "identity_server": url, "api_key": API_KEY}
        return place | {"application_ids": ["heat"]}

    @property
    def is_listened_to(self):
        return bool(self.streams["traffic"])

    def _services(self):
        pool = tts_message("Rights").DESCRIPTOR.file.pool
        names = "ApplicationAccess", "EndDeviceRegistry", "Events", "AppAs"
        return [pool.FindServiceByName(f"ttn.lorawan.v3.{name}") for name in names]

    def _device(self, module):
        fields = super()._device(module)
        fields["end_device_ids"]["dev_eui"] = base64.b64encode(
            bytes.fromhex(module.dev_eui)
        ).decode()
        return fields

    async def publish(self, topic, message, retain=False):
        self._broadcast("traffic", json.loads(message))

    async def ApplicationAccess_ListRights(self, request, context):
        return {"rights": ["RIGHT_APPLICATION_TRAFFIC_READ"]}

    async def EndDeviceRegistry_List(self, request, context):
        devices = [{"ids": self._device(module)["end_device_ids"]} for module in self.modules]
        return {"end_devices": devices}

    async def Events_Stream(self, request, context):
        yield {"name": "events.stream.start"}
        async for event in self._stream("events"):
            yield event

    async def AppAs_Subscribe(self, request, context):
        async for message in self._stream("traffic"):
            yield message

    async def AppAs_DownlinkQueuePush(self, request, context):
        await self._check_right(context)
        [module] = (each for each in self.modules if each.name == request.end_device_ids.device_id)
        await self._enqueue(module, json_format.MessageToDict(request, False, True))
        return {}
