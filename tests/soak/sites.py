"""The three links, each with meters that roll over, get replaced and go wrong."""

from tests.clock import eventually
from tests.simulator import lorawan, radio, wired
from tests.simulator.broker import HOST, EmbeddedBroker
from tests.simulator.lines import PtyLine
from tests.simulator.sticks import Im871a

from .registers import ERROR, Register

LOST, GARBLED, DOUBLED = MISHAPS = ("lost", "garbled", "doubled")
_IN_ERROR_STATE = 0x30


def record(code, header, register):
    """A total that follows a register."""

    def build():
        first, *rest = code(header, register.counts)
        return bytes([first | _IN_ERROR_STATE * (register.fault == ERROR), *rest])

    return build


class Site:
    """`registers` are its totals. The meter of `replaced` is swapped, then replaced in a dialog."""

    entry = None
    statistics = ()  # Pairs of an id and a register, besides the sensors' own.

    def __init__(self, home, chance):
        self.home, self.chance = home, chance
        self.is_plugged = True
        self.is_calm = True

    def is_connected(self):
        hub = getattr(self.entry, "runtime_data", None)
        return hub and hub.context.is_started and hub.link.is_open and hub.context.is_connected

    async def unplug(self):
        self.is_plugged = False
        await self.line.unplug()

    async def plug(self):
        self.is_plugged = True
        await self.line.plug()

    def _mishap(self):
        mishap = self.chance.choices((*MISHAPS, None), (1, 1, 1, 12))[0]
        return None if self.is_calm else mishap

    def _garbled(self, data):
        """A burst of noise, or an end that is missing."""
        at = self.chance.randrange(len(data))
        flipped = bytes([data[at] ^ self.chance.randrange(1, 256)])
        return data[:at] + self.chance.choice((b"", flipped + data[at + 1 :]))


class Wired(Site):
    async def install(self, stack, folder):
        chance = self.chance
        imported = "sensor.electricity_meter_28034063_energy_import"
        water, self.replaced, mains = self.registers = (
            Register(chance, "sensor.water_meter_20000001_volume", "0.001", 300),
            Register(chance, "sensor.heat_meter_30000001_energy", "1", 15, 8765),
            Register(chance, imported, "0.001", 9000, 10**6),
        )
        self.meters = [
            wired.Meter("20000001", records=[record(wired.bcd, "0C 13", water)]),
            wired.CMi1020(values={"1.8.0": lambda: mains.reading}),
            self._heat_meter("30000001"),
        ]
        self._mains = mains
        for register in self.registers:
            register.is_polled = True
        self.line = await stack.enter_async_context(PtyLine(folder / "bus"))
        self.bus = stack.enter_context(wired.Bus(self.line, self.meters, timed=False))
        dialog = await self.home.add_integration("wired", {"device": self.line.url}, {})
        self.entry = dialog.step["result"]

    async def send(self):
        """Its meters are polled, so this only sets what happens to the answers of this hour."""
        self.meters[1].meter_reachable = self._mains.fault != ERROR
        # Drawn beforehand, so that a retry on a slow machine does not change the rest of the month.
        spoilt = iter([(self._mishap(), self.chance.random()) for _ in range(30)])

        def tamper(request, answer):
            mishap, place = next(spoilt, (None, 0))
            at = int(place * len(answer))
            garbled = bytes(byte ^ 0x55 * (index == at) for index, byte in enumerate(answer))
            return {LOST: b"", GARBLED: garbled, DOUBLED: 2 * answer}.get(mishap, answer)

        self.bus.tamper = tamper

    def swap(self):
        self.bus.meters[-1] = self._heat_meter("30000002")

    async def replace(self):
        answers = "replace", "search", {}
        dialog = await self.home.reconfigure_meter(self.entry, "Heat meter 30000001", *answers)
        assert dialog.step["reason"] == "replaced"

    def commands(self):
        """What was sent to change a meter, since the last call."""
        commands = self.bus.commands
        self.bus.frames.clear()
        return commands

    def _heat_meter(self, id):
        return wired.Meter(id, medium=4, records=[record(wired.integer, "04 06", self.replaced)])


class Wireless(Site):
    async def install(self, stack, folder):
        chance, net = self.chance, "sensor.electricity_meter_23000001_energy"
        water, self.replaced, mains = self.registers = (
            Register(chance, "sensor.water_meter_21000001_volume", "0.001", 300),
            Register(chance, "sensor.gas_meter_22000001_volume", "0.01", 200, 432_100),
            Register(chance, net, "0.001", 9000, 700_000, may_fall=True),
        )
        self.meters = [
            self._meter("21000001", 7, "0C 13", water, mode=5),
            self._meter("23000001", 2, "0C 03", mains, mode=7),
            self._meter("22000001", 3, "0C 14", self.replaced, mode=7),
        ]
        self._neighbours = radio.neighbours(4)
        self.line = await stack.enter_async_context(PtyLine(folder / "stick"))
        self.stick = Im871a(self.line)
        answers = {"device": self.line.url, "advanced": {"kind": "im871a"}}
        self.entry = (await self.home.add_integration("wireless", answers)).step["result"]
        await self.home.clock.run(3)
        await self.send()
        await self.home.clock.run(1)
        for meter in self.meters:
            await self.home.add_meter(self.entry, {"meter": meter.id}, {"key": radio.KEY.hex()})

    async def plug(self):
        self.stick.restart()
        await super().plug()

    async def send(self):
        for meter in self.meters + self._neighbours:
            frame, mishap = self.stick.frame(meter.telegram(), -70), self._mishap()
            sent = {LOST: b"", GARBLED: self._garbled(frame), DOUBLED: 2 * frame}.get(mishap, frame)
            if self.stick.mode:
                self.line.write(sent)

    def swap(self):
        self.meters[-1] = self._meter("22000002", 3, "0C 14", self.replaced, mode=7)

    async def replace(self):
        answers = "replace", {"meter": "22000002"}, {"key": radio.KEY.hex()}, {}
        dialog = await self.home.reconfigure_meter(self.entry, "Gas meter 22000001", *answers)
        assert dialog.step["reason"] == "replaced"

    def commands(self):
        return self.stick.harm

    def _meter(self, id, medium, header, register, mode):
        records = [record(wired.bcd, header, register)]
        return radio.Transmitter(id, medium=medium, records=records, key=radio.KEY, mode=mode)


class PatientBroker(EmbeddedBroker):
    """MQTT clients ping by the real clock, and would be dropped at each jump of the moved one."""

    async def start(self):
        await super().start()
        self._broker.config.timeout_disconnect_delay = 10**8


class Lorawan(Site):
    async def install(self, stack, folder):
        self.registers = _, self.replaced = (
            Register(self.chance, "sensor.heat_meter_12345678_energy", "1", 15),
            Register(self.chance, "sensor.heat_meter_87654321_energy", "1", 15, 12_345),
        )
        self.modules = (
            lorawan.CMi4110(message_format=0x04, meter=lorawan.HeatMeter(power=0)),
            lorawan.CMi4130(message_format=0x13, meter=lorawan.HeatMeter(id=87654321, power=0)),
        )
        self.statistics = [
            (f"mbus:{module.dev_eui.lower()}_energy", register)
            for module, register in zip(self.modules, self.registers, strict=True)
        ]
        self.broker = await stack.enter_async_context(PatientBroker())
        server = lorawan.ThingsStack(self.broker, *self.modules)
        self.server = await stack.enter_async_context(server)
        answers = "lorawan_own_broker", {"host": HOST, "port": self.broker.port}
        self.entry = (await self.home.add_integration("lorawan", *answers)).step["result"]

    async def unplug(self):
        self.is_plugged = False
        await self.broker.stop()

    async def plug(self):
        self.is_plugged = True
        await self.broker.start()
        await self.server.reconnect()

    async def send(self):
        for module, register in zip(self.modules, self.registers, strict=True):
            module.meter.energy, module.meter.reachable = register.counts, register.fault != ERROR
            [payload], mishap = module.payloads(), self._mishap()
            topic, message = self.server.message(module, payload)
            # LoRaWAN signs its frames, so only the server's message can arrive in pieces.
            cut = message[: int(self.chance.random() * len(message))]
            messages = {LOST: [], GARBLED: [cut], DOUBLED: 2 * [message]}.get(mishap, [message])
            for each in messages if self.is_plugged else ():
                await self.server.publish(topic, each)

    def swap(self):
        self.modules[1].meter.id = 87654322

    async def replace(self):
        await eventually(lambda: "other_meter" in self.home.issues())
        await self.home.repair("other_meter", {})

    def commands(self):
        return list(self.server.commands)
