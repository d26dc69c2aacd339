"""The triggers: a meter reports an alarm, falls silent, or returns."""

from datetime import datetime, timedelta
from functools import partial
from typing import Any, ClassVar

import voluptuous as vol
from homeassistant.const import CONF_FOR, CONF_OPTIONS, CONF_TARGET, Platform
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.target import TargetSelection, async_extract_referenced_entity_ids
from homeassistant.helpers.trigger import (
    Trigger,
    TriggerActionRunner,
    TriggerConfig,
    TriggerNotTriggeredReporter,
)
from homeassistant.helpers.typing import ConfigType

from .connections.announcer import NEWS, Happening, News


class MeterTrigger(Trigger):
    """Fires for the meters in its target. An alarm's sensor there stands only for that alarm."""

    happening: ClassVar[Happening]
    options: ClassVar[dict[Any, Any]] = {}

    @classmethod
    async def async_validate_config(cls, hass: HomeAssistant, config: ConfigType) -> ConfigType:
        """Refuse a trigger that could never fire."""
        schema = {
            vol.Required(CONF_TARGET): vol.All(cv.TARGET_FIELDS, _not_empty),
            vol.Optional(CONF_OPTIONS, default={}): cls.options,
        }
        valid: ConfigType = vol.Schema(schema)(config)
        return valid

    def __init__(self, hass: HomeAssistant, config: TriggerConfig) -> None:
        super().__init__(hass, config)
        self._target = TargetSelection(config.target or {})
        self._delay: timedelta | None = (config.options or {}).get(CONF_FOR)

    async def async_attach_runner(
        self,
        run_action: TriggerActionRunner,
        did_not_trigger: TriggerNotTriggeredReporter | None = None,
    ) -> CALLBACK_TYPE:
        """Listen until the result is called."""
        waiting: dict[str, CALLBACK_TYPE] = {}  # By device id.

        @callback
        def fire(news: News, now: datetime | None = None) -> None:
            waiting.pop(news.device.id, None)
            variables = _variables(news)
            run_action(variables, f"{news.happening} of {variables['meter']}")

        @callback
        def hear(news: News) -> None:
            if cancel := waiting.pop(news.device.id, None):
                cancel()
            if news.happening is not self.happening or not self._is_targeted(news):
                return
            if self._delay:
                later = partial(fire, news)
                waiting[news.device.id] = async_call_later(self._hass, self._delay, later)
            else:
                fire(news)

        disconnect = async_dispatcher_connect(self._hass, NEWS, hear)

        @callback
        def detach() -> None:
            disconnect()
            for cancel in waiting.values():
                cancel()

        return detach

    def _is_targeted(self, news: News) -> bool:
        selected = async_extract_referenced_entity_ids(
            self._hass, self._target, primary_entities_only=False
        )
        named = selected.referenced | selected.indirectly_referenced
        return news.device.id in selected.referenced_devices or any(
            entity.entity_id in named and not _is_another_alarm(entity, news)
            for entity in er.async_entries_for_device(er.async_get(self._hass), news.device.id)
        )


class AlarmTrigger(MeterTrigger):
    """A meter reports an alarm that it did not report before."""

    happening = Happening.ALARM


class FellSilentTrigger(MeterTrigger):
    """A meter's readings have become unavailable."""

    happening = Happening.FELL_SILENT
    options: ClassVar[dict[Any, Any]] = {vol.Optional(CONF_FOR): cv.positive_time_period}


class ReturnedTrigger(MeterTrigger):
    """A silent meter is heard again."""

    happening = Happening.RETURNED


async def async_get_triggers(hass: HomeAssistant) -> dict[str, type[Trigger]]:
    """By the name that follows "mbus."."""
    return {kind.happening.value: kind for kind in MeterTrigger.__subclasses__()}


def _not_empty(target: ConfigType) -> ConfigType:
    if not TargetSelection(target).has_any_target:
        raise vol.Invalid("Choose at least one meter to watch")
    return target


def _is_another_alarm(entity: er.RegistryEntry, news: News) -> bool:
    is_flag = entity.domain == Platform.BINARY_SENSOR
    return is_flag and news.alarm is not None and news.alarm.id != entity.id


def _variables(news: News) -> dict[str, Any]:
    """What an automation finds in `trigger`."""
    variables = {
        "device_id": news.device.id,
        "meter": news.device.name_by_user or news.device.name,
        "last_seen": news.last_seen,
    }
    if alarm := news.alarm:
        variables |= {"entity_id": alarm.entity_id, "alarm": alarm.name or alarm.original_name}
    return variables
