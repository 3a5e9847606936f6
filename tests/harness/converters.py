"""What may stand between the gateway and a line: a serial device server, or a Modbus TCP gateway."""

import socket
import struct
import threading
import time
from contextlib import suppress

from .process import free_port
from .scripted_line import ScriptedDevices, with_crc


class Converter(ScriptedDevices):
    """Serves each connection with `talk`, and closes one that has been idle for `idle_limit` seconds."""

    scheme = None

    def __init__(self, manuals, idle_limit=None):
        super().__init__(manuals)
        self.idle_limit, self.connections = idle_limit, []
        self.listener = socket.create_server(("127.0.0.1", free_port()))
        self.address = f"127.0.0.1:{self.listener.getsockname()[1]}"
        self.port = f"{self.scheme}://{self.address}"
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                self.connections.append(connection := self.listener.accept()[0])
                threading.Thread(target=self._serve, args=(connection,), daemon=True).start()

    def _serve(self, connection):
        with suppress(OSError, EOFError), connection:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            connection.settimeout(self.idle_limit)

            def read(count):
                data = b""
                while len(data) < count:
                    if not (piece := connection.recv(count - len(data))):
                        raise EOFError
                    data += piece
                return data

            while True:
                self.talk(read, connection.sendall)

    def stop(self):
        with suppress(OSError):
            self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()
        for connection in self.connections:
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)


class DeviceServer(Converter):
    """Passes RTU frames through. `mischief` is as for ScriptedDevices."""

    scheme = "tcp"

    def talk(self, read, send):
        request = read(2)
        request += read(5 if request[1] == 0x2B else 6)
        if with_crc(request[:-2]) == request:
            for delay, piece in self.pieces_for(request):
                time.sleep(delay)
                send(piece)


class TcpGateway(Converter):
    """As mbusd at its defaults: it tries a unit four times for 500 ms while later requests wait, cuts identification
    replies short, and answers exception 4 for a corrupt reply."""

    scheme = "modbus-tcp"

    def talk(self, read, send):
        transaction, protocol, size = struct.unpack(">HHH", read(6))
        if protocol != 0:
            raise EOFError
        message = self._try_unit(with_crc(read(size)))
        send(struct.pack(">HHH", transaction, 0, len(message)) + message)

    def _try_unit(self, request):
        for _ in range(4):
            if reply := b"".join(piece for _, piece in self.pieces_for(request)):
                if with_crc(reply[:-2]) != reply:
                    return bytes([request[0], request[1] | 0x80, 4])
                return reply[:6] if reply[1] == 0x2B else reply[:-2]
            time.sleep(0.5)
        return bytes([request[0], request[1] | 0x80, 0x0B])
