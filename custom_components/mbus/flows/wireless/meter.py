from ..common import MeterFlow


class WirelessMeterFlow(MeterFlow):
    pass
