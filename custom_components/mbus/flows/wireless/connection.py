from homeassistant.config_entries import ConfigFlow


class WirelessSteps(ConfigFlow):
    pass
