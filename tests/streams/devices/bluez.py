"""Linux's Bluetooth service with emulated Myo bands in range, on a private D-Bus, for the real bleak to talk to."""

import asyncio
import subprocess
import threading
import time
from contextlib import contextmanager

from dbus_fast import Message, MessageType, Variant
from dbus_fast.aio import MessageBus

from myoglove.streams.devices.myo_gatt import SERVICE, UUIDS
from myoglove.streams.emulators.emulator import Faults, Pacer
from myoglove.streams.emulators.myo_band import PACKET_RATE_HZ

ADAPTER = "/org/bluez/hci0"
CONFIG = """<busconfig><listen>unix:path={}</listen><auth>EXTERNAL</auth><policy context="default">
<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>"""


def variants(**values):
    kinds = {bool: "b", int: "n", str: "s", list: "as", bytes: "ay"}
    return {
        key: Variant("o" if str(value).startswith("/") else kinds[type(value)], value) for key, value in values.items()
    }


class BlueZ:
    def __init__(self, bands):
        self.bands = {f"{ADAPTER}/dev_{band.address.replace(':', '_')}": band for band in bands}
        self.in_range, self.connected = list(self.bands)[:1], None
        self._scanning, self._pacer, self._done = False, None, False

    async def serve(self, address, ready):
        self._bus = await MessageBus(bus_address=address).connect()
        self._bus.add_message_handler(self._answer)
        await self._bus.request_name("org.bluez")
        self._loop = asyncio.get_running_loop()
        ready.set()
        while not self._done:
            await asyncio.sleep(0.0075)
            for path in self.in_range if self._scanning else ():
                self._changed(path, "Device1", RSSI=self.bands[path].rssi_dbm)
            if self.connected and self.connected not in self.in_range:
                self._disconnect()
            if self._pacer and (packets := self._pacer.due(time.monotonic())):
                for handle, value in self.bands[self.connected].notifications(packets):
                    self._changed(f"{self.connected}/service0001/char{handle:04x}", "GattCharacteristic1", Value=value)
        self._bus.disconnect()
        await self._bus.wait_for_disconnect()

    def power(self, on):
        self._loop.call_soon_threadsafe(lambda: self._changed(ADAPTER, "Adapter1", Powered=on))

    def _objects(self):
        objects = {ADAPTER: {"org.bluez.Adapter1": variants(Powered=True, Roles=["central"])}}
        for path, band in self.bands.items():
            state = {"Connected": False, "ServicesResolved": False, "Paired": False}
            device = variants(Address=band.address, Alias="Myo", Adapter=ADAPTER, UUIDs=[SERVICE], **state)
            objects[path] = {"org.bluez.Device1": device}
            service = f"{path}/service0001"
            objects[service] = {"org.bluez.GattService1": variants(UUID=SERVICE, Device=path)}
            for handle, uuid in UUIDS.items():
                about = variants(UUID=uuid, Service=service, Flags=["read", "write", "notify"], Value=b"")
                objects[f"{service}/char{handle:04x}"] = {"org.bluez.GattCharacteristic1": about}
        return objects

    def _answer(self, call):
        if call.message_type != MessageType.METHOD_CALL:
            return None
        band = self.bands.get(self.connected)
        match call.member:
            case "GetManagedObjects":
                return Message.new_method_return(call, "a{oa{sa{sv}}}", [self._objects()])
            case "StartDiscovery" | "StopDiscovery":
                self._scanning = call.member == "StartDiscovery"
            case "Connect":
                self.connected = call.path
                self._changed(call.path, "Device1", Connected=True, ServicesResolved=True)
            case "Disconnect" if band:
                self._disconnect()
            case "ReadValue":
                return Message.new_method_return(call, "ay", [band.read(int(call.path[-4:], 16))])
            case "StartNotify":
                band.write(int(call.path[-4:], 16) + 1, b"\x01\x00")
            case "WriteValue" if band.write(int(call.path[-4:], 16), bytes(call.body[0])):
                self._pacer = Pacer(PACKET_RATE_HZ, Faults(), time.monotonic())
        return Message.new_method_return(call)

    def _disconnect(self):
        self.bands[self.connected].disconnect()
        self._changed(self.connected, "Device1", Connected=False, ServicesResolved=False)
        self.connected = self._pacer = None

    def _changed(self, path, interface, **values):
        body = [f"org.bluez.{interface}", variants(**values), []]
        self._bus.send(
            Message.new_signal(path, "org.freedesktop.DBus.Properties", "PropertiesChanged", "sa{sv}as", body)
        )


@contextmanager
def private_bluez(folder, bands):
    """Yields the service and the address of its bus."""
    (folder / "bus.conf").write_text(CONFIG.format(folder / "bus"), encoding="utf-8")
    command = ["dbus-daemon", f"--config-file={folder / 'bus.conf'}", "--nofork", "--print-address"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as daemon:
        try:
            address, bluez, ready = daemon.stdout.readline().strip(), BlueZ(bands), threading.Event()
            thread = threading.Thread(target=lambda: asyncio.run(bluez.serve(address, ready)), daemon=True)
            thread.start()
            assert ready.wait(30)
            yield bluez, address
            bluez._done = True
            thread.join()
        finally:
            daemon.terminate()
