from types import SimpleNamespace

from myoglove.streams.devices import ports


def test_likely_devices_come_first_each_with_a_source_to_try(monkeypatch):
    class Found(SimpleNamespace):
        def __lt__(self, other):
            return self.device < other.device

    ids = {"COM1": (None, None), "COM3": (0x0403, 0x6015), "COM4": (0x2458, 1), "COM5": (0x2341, 0x43)}
    found = [Found(device=name, description="n/a", vid=vid, pid=pid) for name, (vid, pid) in ids.items()]
    monkeypatch.setattr(ports.list_ports, "comports", lambda: found)
    assert [port.source for port in ports.serial_ports()] == ["cyton:COM3", "myo:COM4", "myoware:COM5", ""]
    assert ports.no_port_given("cyton").endswith("Try cyton:COM3.")
