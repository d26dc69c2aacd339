"""The fuzzer still fits the parsers, and notices a fault."""

from .runner import Runner
from .seeds import Seed
from .targets import Target, make_targets


async def test_every_target_gets_past_its_first_check_without_a_fault(clock):
    for name, target in (await make_targets([])).items():
        runner = Runner(name, target, seed=0)
        runner.run(200)
        assert runner.faults == {}, name
        assert 0 < runner.accepted < runner.runs, name


def test_a_fault_is_kept_once_with_its_shortest_input():
    runner = Runner("short", Target([Seed(b"abcdef")], lambda data, _: data[4] > 0), seed=0)
    runner.run(500)
    [fault] = runner.faults.values()
    assert (fault.data, type(fault.error)) == (b"", IndexError)
