"""Home Assistant's REST and websocket APIs, used as its frontend uses them."""

import asyncio
from contextlib import asynccontextmanager
from fnmatch import fnmatch

DOMAIN = "mbus"
FLOW_TIMEOUT = 180
ENTITY_TIMEOUT = 60
POLL_INTERVAL = 0.25
DASHBOARD_STEP = "show_in_dashboard"
_ENTRIES = "/api/config/config_entries"


class DemoError(Exception):
    """The demo cannot go on. The message is meant for the person who started it."""


class Client:
    def __init__(self, session, url, token=None):
        self.url = url
        self.token = token
        self._session = session

    async def request(self, method, path, **options):
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        async with self._session.request(
            method, self.url + path, headers=headers, **options
        ) as response:
            if not response.ok:
                raise DemoError(f"{method} {path}: {response.status} {await response.text()}")
            return await response.json()

    async def command(self, kind, /, **fields):
        """Send one websocket command and return its result."""
        async with self._websocket(kind, **fields) as (_, result):
            return result

    async def add_connection(self, *answers):
        """Run the config flow and return the new entry's id.

        One answer a step: an option for a menu, a dict for a form. A form's other fields keep
        what it shows, so `{}` just presses Submit. Progress steps are waited for and take none.
        The dashboard's step is passed with nothing ticked, unless an answer is left for it.
        """
        step = await self._run_flow(f"{_ENTRIES}/flow", DOMAIN, answers)
        return step["result"]["entry_id"]

    async def add_subentry(self, entry_id, subentry_type, *answers):
        """Run a subentry flow, with answers as for `add_connection`."""
        await self._run_flow(f"{_ENTRIES}/subentries/flow", [entry_id, subentry_type], answers)

    async def wait_for_entity(self, pattern, **facts):
        """The state of the first of our entities that matches and has a value.

        `pattern` is an entity id with shell wildcards, such as `sensor.*_energy_import`.
        `facts` are attributes that it must have, and perhaps its `state`.
        """
        states = []
        try:
            async with asyncio.timeout(ENTITY_TIMEOUT):
                while True:
                    states = await self.our_states()
                    for state in states:
                        if _matches(state, pattern, facts):
                            return state
                    await asyncio.sleep(POLL_INTERVAL)
        except TimeoutError:
            seen = ", ".join(f"{state['entity_id']}={state['state']}" for state in states)
            raise DemoError(
                f"No {pattern} with {facts} got a value. Entities: {seen or 'none'}"
            ) from None

    async def our_states(self):
        registry = await self.command("config/entity_registry/list")
        ours = {entry["entity_id"] for entry in registry if entry["platform"] == DOMAIN}
        states = await self.request("GET", "/api/states")
        return [state for state in states if state["entity_id"] in ours]

    async def _run_flow(self, path, handler, answers):
        answers = list(answers)
        progress = self._websocket("subscribe_events", event_type="data_entry_flow_progressed")
        async with progress as (events, _):
            step = await self.request("POST", path, json={"handler": handler})
            path = f"{path}/{step['flow_id']}"
            while step["type"] != "create_entry":
                if step["type"] == "progress":
                    await _progressed(events, step)
                    step = await self.request("GET", path)
                elif step.get("step_id") == DASHBOARD_STEP and not answers:
                    step = await self.request("POST", path, json=_nothing_ticked(step))
                elif step["type"] == "abort" or step.get("errors") or not answers:
                    raise DemoError(f"The flow stopped at {step}")
                else:
                    step = await self.request("POST", path, json=_input(step, answers.pop(0)))
        if answers:
            raise DemoError(f"The flow ended with {len(answers)} answers left")
        return step

    @asynccontextmanager
    async def _websocket(self, kind, /, **fields):
        async with self._session.ws_connect(f"{self.url}/api/websocket") as socket:
            await socket.receive_json()
            await socket.send_json({"type": "auth", "access_token": self.token})
            if (await socket.receive_json())["type"] != "auth_ok":
                raise DemoError("Home Assistant refused the access token")
            await socket.send_json({"id": 1, "type": kind, **fields})
            reply = await socket.receive_json()
            if not reply["success"]:
                raise DemoError(f"{kind}: {reply['error']['message']}")
            yield socket, reply["result"]


def _matches(state, pattern, facts):
    return (
        fnmatch(state["entity_id"], pattern)
        and state["state"] not in ("unknown", "unavailable")
        and facts.items() <= (state["attributes"] | {"state": state["state"]}).items()
    )


async def _progressed(events, step):
    try:
        async with asyncio.timeout(FLOW_TIMEOUT):
            while (await events.receive_json())["event"]["data"]["flow_id"] != step["flow_id"]:
                pass
    except TimeoutError:
        raise DemoError(f"The flow never got past {step['progress_action']}") from None


def _nothing_ticked(step):
    return {field["name"]: type(field["default"])() for field in step["data_schema"]}


def _input(step, answer):
    if step["type"] == "menu":
        return {"next_step_id": answer}
    return _filled(step["data_schema"] or (), answer)


def _filled(fields, answer):
    """An answer on top of what the form shows. The server supplies plain defaults itself."""
    values = dict(answer)
    for field in fields:
        name = field["name"]
        if field.get("type") == "expandable":
            values[name] = _filled(field["schema"], answer.get(name, {}))
        elif (suggested := field.get("description", {}).get("suggested_value")) is not None:
            values.setdefault(name, suggested)
    return values
