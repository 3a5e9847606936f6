import fcntl
import os
import select
import struct
import threading
import time
import tty

TCGETS2 = 0x802C542A


def with_crc(message):
    crc = 0xFFFF
    for byte in message:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ (0xA001 if crc & 1 else 0)
    return bytes(message) + struct.pack("<H", crc)


def exception(request, code):
    return with_crc([request[0], request[1] | 0x80, code])


def first_register(request):
    return struct.unpack(">H", request[2:4])[0]


class ScriptedDevices:
    """Devices that hold the manuals' raw words, whose every reply a test may spoil.

    `mischief(request, reply)` returns the (delay, bytes) pieces to send in place of the reply.
    """

    def __init__(self, manuals):
        self.manuals = manuals
        self.words = {address: manual.words() for address, manual in manuals.items()}
        self.mischief, self.requests = None, []

    def pieces_for(self, request):
        self.requests.append(request)
        reply = self._answer(request)
        return self.mischief(request, reply) if self.mischief else [(0, reply)]

    def writes(self):
        return [struct.unpack(">HH", request[2:6]) for request in list(self.requests) if request[1] == 6]

    def _answer(self, request):
        unit, function = request[:2]
        if unit not in self.words:
            return b""
        if function == 0x2B:
            objects = enumerate(["PEGO", *self.manuals[unit].identity])
            body = b"".join(bytes([index, len(text)]) + text.encode("latin-1") for index, text in objects)
            return with_crc(bytes([unit, 0x2B, 0x0E, 1, 1, 0, 0, 3]) + body)
        words, (first, number) = self.words[unit], struct.unpack(">HH", request[2:6])
        registers = range(first, first + (number if function == 3 else 1))
        if len(registers) > 10 or any(register not in words for register in registers):
            return exception(request, 2)
        if function == 3:
            return with_crc(bytes([unit, 3, 2 * number]) + b"".join(struct.pack(">H", words[r]) for r in registers))
        mask = number >> 8 if first == 1536 else 0xFFFF
        words[first] = words[first] & ~mask | number & mask
        return request


class ScriptedLine(ScriptedDevices):
    """On a pty."""

    def __init__(self, manuals):
        super().__init__(manuals)
        self.gaps = []
        self.master, self.terminal = os.openpty()
        tty.setraw(self.terminal)
        self.port = os.ttyname(self.terminal)
        self.running = True
        self.thread = threading.Thread(target=self._serve)
        self.thread.start()

    def baud(self):
        return struct.unpack_from("I", fcntl.ioctl(self.terminal, TCGETS2, bytes(44)), 40)[0]

    def _serve(self):
        pending, last_sent = b"", 0
        while self.running:
            if select.select([self.master], [], [], 0.05)[0]:
                pending += os.read(self.master, 256)
                self.gaps.append(time.monotonic() - last_sent)
            while len(pending) >= (size := 7 if pending[1:2] == b"\x2b" else 8):
                request, pending = pending[:size], pending[size:]
                assert with_crc(request[:-2]) == request
                for delay, piece in self.pieces_for(request):
                    time.sleep(delay)
                    last_sent = time.monotonic() if piece else last_sent
                    os.write(self.master, piece)

    def stop(self):
        self.running = False
        self.thread.join()
        os.close(self.master)
        os.close(self.terminal)
