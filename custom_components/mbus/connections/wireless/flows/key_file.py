"""The steps that take keys from a file."""

from collections.abc import Awaitable, Callable

import voluptuous as vol
from homeassistant.components.file_upload import process_uploaded_file
from homeassistant.config_entries import SubentryFlowResult
from homeassistant.const import CONF_PASSWORD
from homeassistant.core import HomeAssistant
from homeassistant.helpers import selector

from ....user_input import InputError
from ...flows import PASSWORD, Answers, MeterFlow, show_form
from ...subentries import key_of
from ..key_files import LARGEST_FILE, MEGABYTES, FoundKey, KeyFile
from ..key_trial import KeyTrial
from ..keys import fits
from ..meter import WirelessMeter
from .choosing import Choice, id_in, known_numbers, strongest_first, unclaimed

FROM_FILE = "key_file"
FROM_FILE_FIELD = {vol.Optional(FROM_FILE): selector.BooleanSelector()}
_FILE = "file"
_FILE_FIELD = {vol.Optional(_FILE): selector.FileSelector(selector.FileSelectorConfig(accept="*"))}
_PASSWORD_FIELD = {vol.Optional(CONF_PASSWORD): PASSWORD}

# Gets the unique ids of the new meters that have got a key, and the added ones that have.
type AfterFile = Callable[[list[str], list[WirelessMeter]], Awaitable[SubentryFlowResult]]


class KeyFileSteps(MeterFlow[WirelessMeter]):
    """The keys are tried on all meters. One that was added without its key gets it at once."""

    _file: KeyFile
    _after_file: AfterFile
    _wanted: list[Choice]

    def __init__(self) -> None:
        super().__init__()
        self.keys: dict[str, str | None] = {}  # By a choice's unique id.

    async def ask_for_file(self, wanted: list[Choice], then: AfterFile) -> SubentryFlowResult:
        """Fill `keys`, and go on. `wanted` are meters that count even if they were not heard."""
        self._wanted, self._after_file = wanted, then
        return await self.async_step_upload()

    async def async_step_upload(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """Without a file, it goes back."""
        fault, run = None, self.hass.async_add_executor_job
        if user_input is not None:
            if not (file_id := user_input.get(_FILE)):
                return await self._after_file([], [])
            try:
                self._file = await run(_uploaded, self.hass, file_id)
                if self._file.needs_password:
                    return await self.async_step_file_password()
                return await self._use(await run(self._file.read))
            except InputError as error:
                fault = error
        return show_form(self, "upload", _FILE_FIELD, None, fault, megabytes=str(MEGABYTES))

    async def async_step_file_password(
        self, user_input: Answers | None = None
    ) -> SubentryFlowResult:
        """Of a KEM file."""
        fault = None
        if user_input is not None:
            password = user_input.get(CONF_PASSWORD, "")
            try:
                return await self._use(
                    await self.hass.async_add_executor_job(self._file.read, password)
                )
            except InputError as error:
                fault = error
        return show_form(self, "file_password", _PASSWORD_FIELD, None, fault)

    async def _use(self, found: list[FoundKey]) -> SubentryFlowResult:
        hub, trial, run = self.hub, KeyTrial(found), self.hass.async_add_executor_job
        opened = []
        for meter in list(filter(_is_locked, hub.meters.values())):
            key = await run(trial.key_of, meter.heard or id_in(str(meter.subentry.unique_id)))
            if key and meter.is_running:
                meter.set_key(key)
                opened.append(meter)
        wanted = {choice.unique_id: choice.heard or choice.unique_id for choice in self._wanted}
        heard = {each.address.identity: each for each in strongest_first(unclaimed(hub))}
        keys, known = await run(trial.keys_of, wanted | heard), known_numbers(hub)
        keys |= {name: key for name, key in trial.unused().items() if name not in known}
        if not (keys or opened):
            raise InputError("file_opens_nothing")
        self.keys |= keys
        return await self._after_file(list(keys), opened)


def _is_locked(meter: WirelessMeter) -> bool:
    """A key that cannot be tried must not shut out a meter that is read without one."""
    if key := key_of(meter.subentry):
        return fits(key, meter.heard) is False
    return bool(meter.heard) or not meter.readings


def _uploaded(hass: HomeAssistant, file_id: str) -> KeyFile:
    """Home Assistant deletes the file when it has been read."""
    try:
        with process_uploaded_file(hass, file_id) as path, path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except ValueError:
        raise InputError("file_gone") from None
    return KeyFile(data)
