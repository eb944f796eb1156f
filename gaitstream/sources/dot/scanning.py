"""Finds sensors, and says what to do where Bluetooth cannot be used."""

import asyncio
import sys
from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from bleak import BleakAdapter, BleakScanner
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import AdvertisementData
from bleak.exc import BleakBluetoothNotAvailableError, BleakDBusError
from bleak.exc import BleakBluetoothNotAvailableReason as Reason

from gaitstream.errors import GaitstreamError
from gaitstream.sources.dot import protocol

_STACK_ANSWERS_WITHIN_S = 30.0  # macOS waits for the user to give permission


class Found(NamedTuple):
    device: BLEDevice
    rssi_dbm: int | None  # None where this computer is already connected to it


async def scan(seconds: float, wanted: Collection[str] = (), adapter: str | None = None) -> dict[str, Found]:
    """By address: the `wanted` sensors, as soon as all are seen; without any, every DOT."""
    found: dict[str, Found] = {}
    complete = asyncio.Event()

    def note(device: BLEDevice, rssi_dbm: int | None) -> None:
        if not wanted or device.address.upper() in wanted:
            found[device.address.upper()] = Found(device, rssi_dbm)
        if wanted and len(found) == len(wanted):
            complete.set()

    def advertised(device: BLEDevice, data: AdvertisementData) -> None:
        is_dot = (
            data.local_name or device.name
        ) in protocol.NAMES or protocol.COMPANY in data.manufacturer_data
        if wanted or is_dot:
            note(device, data.rssi)

    try:
        async with asyncio.timeout(seconds + _STACK_ANSWERS_WITHIN_S):
            # BlueZ keeps a link that a crashed program left, and a connected sensor does not advertise.
            radio = await BleakAdapter.get(bluez={"adapter": adapter} if adapter else {})
            for device in await radio.get_connected_devices([protocol.MEASUREMENT_SERVICE]):
                note(device, None)
            if not complete.is_set():
                async with BleakScanner(advertised, bluez={"adapter": adapter} if adapter else {}):
                    with suppress(TimeoutError):
                        await asyncio.wait_for(complete.wait(), seconds)
    except Exception as error:  # bleak lets through the errors of D-Bus, WinRT and CoreBluetooth
        raise GaitstreamError(explain(error)) from None
    return found


def explain(error: Exception) -> str:
    reason = error.reason if isinstance(error, BleakBluetoothNotAvailableError) else None
    dbus_error = error.dbus_error.rpartition(".")[2] if isinstance(error, BleakDBusError) else ""
    if reason in (Reason.NO_BLUETOOTH, Reason.NO_BLE_CENTRAL_ROLE):
        return "There is no Bluetooth LE adapter; plug one in, with Bluetooth 5.0 if you can."
    if reason == Reason.POWERED_OFF or dbus_error == "NotReady":
        return "Bluetooth is switched off; switch it on (on Linux: `bluetoothctl power on`)."
    denials = (Reason.DENIED_BY_USER, Reason.DENIED_BY_SYSTEM, Reason.DENIED_BY_UNKNOWN)
    if reason in denials or dbus_error == "AccessDenied" or isinstance(error, PermissionError):
        if sys.platform == "linux":
            return "You may not use Bluetooth; run `sudo usermod -aG bluetooth $USER`, then log in again."
        return "This program may not use Bluetooth; allow your terminal to, in the system's privacy settings."
    no_bus = sys.platform == "linux" and isinstance(error, FileNotFoundError | ConnectionError)
    if no_bus or dbus_error in ("ServiceUnknown", "NameHasNoOwner"):
        return (
            "Bluetooth is not running; plug in an adapter, install bluez, "
            "and run `sudo systemctl start bluetooth`."
        )
    return f"Bluetooth failed ({describe(error)}); check the adapter, or switch it off and on."


def describe(error: Exception) -> str:
    return "no answer" if isinstance(error, TimeoutError) else str(error).rstrip(".") or type(error).__name__
