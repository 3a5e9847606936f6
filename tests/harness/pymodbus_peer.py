"""Serves raw words at address 1 with pymodbus. Standard input sets words and lists the writes received."""

import asyncio
import json
import sys

import pymodbus
from pymodbus.datastore import ModbusServerContext, ModbusSlaveContext, ModbusSparseDataBlock
from pymodbus.device import ModbusDeviceIdentification

IS_DEBIAN_12S = pymodbus.__version__.startswith("3.0.")
if IS_DEBIAN_12S:
    from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer
    from pymodbus.transaction import ModbusRtuFramer as RTU
else:
    from pymodbus.server import ModbusSerialServer, ModbusTcpServer

    RTU = pymodbus.FramerType.RTU

# pymodbus looks a wire address up one higher.
SHIFT = 1


class Words(ModbusSparseDataBlock):
    writes = []

    def validate(self, address, count=1):
        return count <= 10 and super().validate(address, count)

    def setValues(self, address, values, use_as_default=False):
        self.writes.append((address - SHIFT, values[0]))
        super().setValues(address, values)


async def main(setup):
    words = Words({int(register) + SHIFT: word for register, word in setup["words"].items()})
    context = ModbusServerContext({1: ModbusSlaveContext(hr=words)}, single=False)
    identity = ModbusDeviceIdentification(dict(enumerate(["PEGO", *setup["identity"]])))
    if isinstance(setup["listen_on"], int):
        server = ModbusTcpServer(context, identity=identity, address=("127.0.0.1", setup["listen_on"]))
    else:
        server = ModbusSerialServer(context, framer=RTU, identity=identity, port=setup["listen_on"], baudrate=9600)
        if IS_DEBIAN_12S:
            await server.start()
    serving = asyncio.create_task(server.serve_forever())
    while line := await asyncio.to_thread(sys.stdin.readline):
        verb, *arguments = json.loads(line)
        if verb == "set":
            words.values[arguments[0] + SHIFT] = arguments[1]
        print(json.dumps({"ok": True, "value": words.writes}), flush=True)
    serving.cancel()


asyncio.run(main(json.loads(sys.argv[1])))
