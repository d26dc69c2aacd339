from ..common import MeterFlow


class LorawanMeterFlow(MeterFlow):
    pass
