from homeassistant.config_entries import ConfigFlow


class LorawanSteps(ConfigFlow):
    pass
