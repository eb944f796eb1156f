"""As much of BlueZ as bleak uses, on a D-Bus of its own. Linux only."""

import asyncio
import shutil
import subprocess
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from dbus_fast import Message, MessageType, Variant
from dbus_fast.aio import MessageBus

from gaitstream.errors import GaitstreamError

ADAPTER = "/org/bluez/hci0"
_ADVERTISE_EVERY_S = 0.1
_SIGNATURES = {str: "s", bool: "b", int: "n", bytes: "ay", list: "as"}
_PATHS = ("Adapter", "Device", "Service")  # the properties that name an object


class Peripheral:
    """A Bluetooth LE device. Its methods run on the bus's thread."""

    def __init__(self, address: str, name: str, services: Mapping[str, Sequence[str]]) -> None:
        """`services` holds the UUIDs of each one's characteristics."""
        self.address, self.name, self.services = address, name, services
        self.path = f"{ADAPTER}/dev_{address.replace(':', '_')}"
        self.powered = self.connected = False
        self.subscribed: set[str] = set()
        self.notify: Callable[[str, bytes], None]  # given by the bus

    def read(self, characteristic: str) -> bytes:
        raise NotImplementedError

    def write(self, characteristic: str, data: bytes) -> None:
        raise NotImplementedError


class FakeBluez:
    def __init__(self, peripherals: Sequence[Peripheral], loop: asyncio.AbstractEventLoop) -> None:
        self._loop = loop
        self._peripherals = peripherals
        self._objects: dict[str, tuple[str, dict[str, Any]]] = {}  # by path: the interface and its properties
        self._scanners: set[str] = set()
        self._objects[ADAPTER] = (
            "Adapter1",
            {"Address": "00:00:00:00:00:01", "Powered": True, "Roles": ["central"]},
        )
        for peripheral in peripherals:
            self._add(peripheral)

    def call(self, function: Callable[..., object], *arguments: object) -> None:
        """Run it on the bus's thread."""
        self._loop.call_soon_threadsafe(function, *arguments)

    def change(self, path: str, **properties: Any) -> None:
        interface, held = self._objects[path]
        held.update(properties)
        body = [f"org.bluez.{interface}", _variants(properties), []]
        self._bus.send(
            Message.new_signal(path, "org.freedesktop.DBus.Properties", "PropertiesChanged", "sa{sv}as", body)
        )

    def link(self, peripheral: Peripheral, connected: bool) -> None:
        if connected != peripheral.connected:
            peripheral.connected, peripheral.subscribed = connected, set()
            self.change(peripheral.path, Connected=connected, ServicesResolved=connected)

    async def serve(self, address: str, ready: threading.Event) -> None:
        self._bus = await MessageBus(bus_address=address).connect()
        try:
            self._bus.add_message_handler(self._answer)
            await self._bus.request_name("org.bluez")
            ready.set()
            while True:
                await asyncio.sleep(_ADVERTISE_EVERY_S)
                for peripheral in self._peripherals:
                    if self._scanners and peripheral.powered and not peripheral.connected:
                        self.change(peripheral.path, RSSI=-55)
        finally:
            self._bus.disconnect()

    def _add(self, peripheral: Peripheral) -> None:
        names = {"Address": peripheral.address, "Name": peripheral.name, "Alias": peripheral.name}
        state = {"Connected": False, "ServicesResolved": False, "Paired": False}
        self._objects[peripheral.path] = (
            "Device1",
            {**names, **state, "Adapter": ADAPTER, "UUIDs": list(peripheral.services)},
        )
        paths = {}
        for service, characteristics in peripheral.services.items():
            parent = f"{peripheral.path}/service{len(self._objects):04x}"
            self._objects[parent] = (
                "GattService1",
                {"UUID": service, "Device": peripheral.path, "Primary": True},
            )
            for uuid in characteristics:
                paths[uuid] = f"{parent}/char{len(self._objects):04x}"
                held = {"UUID": uuid, "Service": parent, "Flags": ["read", "write", "notify"], "Value": b""}
                self._objects[paths[uuid]] = ("GattCharacteristic1", held)

        def notify(characteristic: str, data: bytes) -> None:
            if characteristic in peripheral.subscribed:
                self.change(paths[characteristic], Value=data)

        peripheral.notify = notify

    def _answer(self, call: Message) -> Message | None:
        if call.message_type != MessageType.METHOD_CALL:
            return None
        if call.member == "GetManagedObjects":
            objects = {
                path: {f"org.bluez.{interface}": _variants(held)}
                for path, (interface, held) in self._objects.items()
            }
            return Message.new_method_return(call, "a{oa{sa{sv}}}", [objects])
        if (path := call.path or "") not in self._objects:
            return Message.new_error(call, "org.freedesktop.DBus.Error.UnknownObject", "No such object")
        if path != ADAPTER:
            return self._answer_for(next(p for p in self._peripherals if path.startswith(p.path)), call)
        if call.member == "StartDiscovery":
            self._scanners.add(call.sender)
        elif call.member == "StopDiscovery":
            self._scanners.discard(call.sender)
        return Message.new_method_return(call)

    def _answer_for(self, peripheral: Peripheral, call: Message) -> Message:
        characteristic = self._objects[call.path or ""][1].get("UUID", "")
        if call.member == "Disconnect" or (call.member == "Connect" and peripheral.powered):
            self.link(peripheral, call.member == "Connect")
        elif not peripheral.connected:
            return Message.new_error(call, "org.bluez.Error.Failed", "Not connected")
        elif call.member == "ReadValue":
            return Message.new_method_return(call, "ay", [peripheral.read(characteristic)])
        elif call.member == "WriteValue":
            peripheral.write(characteristic, bytes(call.body[0]))
        elif call.member == "StartNotify":
            peripheral.subscribed.add(characteristic)
        elif call.member == "StopNotify":
            peripheral.subscribed.discard(characteristic)
        return Message.new_method_return(call)


def _variants(properties: Mapping[str, Any]) -> dict[str, Variant]:
    return {
        name: Variant("o" if name in _PATHS else _SIGNATURES[type(value)], value)
        for name, value in properties.items()
    }


@contextmanager
def private_bus(socket_path: str) -> Iterator[str]:
    """Gives the address for DBUS_SYSTEM_BUS_ADDRESS."""
    if not shutil.which("dbus-daemon"):
        raise GaitstreamError("Emulating Bluetooth needs dbus-daemon; run `sudo apt install dbus`.")
    command = [
        "dbus-daemon",
        "--session",
        "--nofork",
        "--print-address",
        f"--address=unix:path={socket_path}",
    ]
    # In a session of its own, so that Ctrl-C does not end it before its users.
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, start_new_session=True
    ) as daemon:
        try:
            if not (daemon.stdout and daemon.stdout.readline()):
                raise GaitstreamError(f"Cannot make a D-Bus at {socket_path}; give --port a short, new path.")
            yield f"unix:path={socket_path}"
        finally:
            daemon.terminate()


@contextmanager
def serving(address: str, peripherals: Sequence[Peripheral]) -> Iterator[FakeBluez]:
    """BlueZ with these devices in range, in a thread."""
    loop, ready = asyncio.new_event_loop(), threading.Event()
    bluez = FakeBluez(peripherals, loop)
    task = loop.create_task(bluez.serve(address, ready))
    thread = threading.Thread(target=loop.run_until_complete, args=(asyncio.wait([task]),))
    thread.start()
    try:
        while not ready.wait(0.05):
            if task.done():
                task.result()
        yield bluez
    finally:
        bluez.call(task.cancel)
        thread.join()
        loop.close()
