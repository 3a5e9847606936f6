"""Serves raw words at address 1 with pymodbus. Standard input sets words and lists the writes received."""

import asyncio
import json
import sys

from pymodbus.datastore import ModbusServerContext, ModbusSlaveContext, ModbusSparseDataBlock
from pymodbus.device import ModbusDeviceIdentification
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer
from pymodbus.transaction import ModbusRtuFramer


class Words(ModbusSparseDataBlock):
    writes = []

    def validate(self, address, count=1):
        return count <= 10 and super().validate(address, count)

    def setValues(self, address, values, use_as_default=False):
        self.writes.append((address, values[0]))
        super().setValues(address, values)


async def main(setup):
    words = Words({int(register): word for register, word in setup["words"].items()})
    context = ModbusServerContext({1: ModbusSlaveContext(hr=words, zero_mode=True)}, single=False)
    identity = ModbusDeviceIdentification(dict(enumerate(["PEGO", *setup["identity"]])))
    if isinstance(setup["listen_on"], int):
        server = ModbusTcpServer(context, None, identity, ("127.0.0.1", setup["listen_on"]), allow_reuse_address=True)
    else:
        server = ModbusSerialServer(context, ModbusRtuFramer, identity, port=setup["listen_on"], baudrate=9600)
        await server.start()
    serving = asyncio.create_task(server.serve_forever())
    while line := await asyncio.to_thread(sys.stdin.readline):
        verb, *arguments = json.loads(line)
        if verb == "set":
            words.values[arguments[0]] = arguments[1]
        print(json.dumps({"ok": True, "value": words.writes}), flush=True)
    serving.cancel()


asyncio.run(main(json.loads(sys.argv[1])))
