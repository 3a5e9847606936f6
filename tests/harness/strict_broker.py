"""Stands in front of a real broker, and says to an MQTT 5 client what mosquitto cannot be made to say."""

import socket
import struct
import threading
from contextlib import suppress

from .broker import Cable

CONNECT, PUBLISH, SUBSCRIBE = 1, 3, 8


def read_packet(stream):
    """Returns its type, its body, and all its bytes."""
    head, size, shift = stream.read(1), 0, 0
    while True:
        if not (byte := stream.read(1)):
            raise EOFError
        head, size, shift = head + byte, size | (byte[0] & 0x7F) << shift, shift + 7
        if byte[0] < 0x80:
            body = stream.read(size)
            return head[0] >> 4, body, head + body


class Gatekeeper(Cable):
    """`refuse_connection` and `refuse_subscription` are reason codes; `refuse_message(topic)` returns one, or None."""

    def __init__(self, target_port):
        self.refuse_connection = self.refuse_subscription = None
        self.refuse_message = lambda _topic: None
        self.versions_offered, self.sending = [], threading.Lock()
        super().__init__(target_port)

    def _serve(self, near):
        with suppress(OSError, EOFError), near, socket.create_connection(("127.0.0.1", self.target_port)) as far:
            with self.lock:
                self.sockets += [near, far]
            self.client = near
            threading.Thread(target=self._pass_back, args=(far, near), daemon=True).start()
            try:
                self._screen(near, far)
            finally:
                far.shutdown(socket.SHUT_RDWR)

    def _screen(self, near, far):
        stream = near.makefile("rb")
        while True:
            kind, body, packet = read_packet(stream)
            if kind == CONNECT:
                self.versions_offered.append(body[6])
            if kind == CONNECT and self.refuse_connection:
                return self._send(near, bytes([0x20, 3, 0, self.refuse_connection, 0]))
            if kind == SUBSCRIBE and self.refuse_subscription:
                self._send(near, bytes([0x90, 4, *body[:2], 0, self.refuse_subscription]))
                continue
            if kind == PUBLISH:
                end = 2 + struct.unpack(">H", body[:2])[0]
                if code := self.refuse_message(body[2:end].decode()):
                    self._send(near, bytes([0x40, 4, *body[end : end + 2], code, 0]))
                    continue
            far.sendall(packet)

    def _pass_back(self, far, near):
        with suppress(OSError, EOFError):
            stream = far.makefile("rb")
            while True:
                self._send(near, read_packet(stream)[2])

    def _send(self, near, packet):
        with self.sending:
            near.sendall(packet)

    def send_disconnect(self, code):
        """Leaves the socket open, so that only the packet itself can be what the client notices."""
        self._send(self.client, bytes([0xE0, 2, code, 0]))
