"""Switches the link off and on, as a program with its own idea of blanking would."""

import ctypes
import fcntl
import struct

GET_RESOURCES, GET_CRTC, SET_CRTC = 0xC04064A0, 0xC06864A1, 0xC06864A2


class Link:
    """Remembers the mode and the picture that it finds, on a card with one connector."""

    def __init__(self, card: int) -> None:
        self.card = card
        crtc, self.connector = ctypes.c_uint32(), ctypes.c_uint32()
        lists = 0, ctypes.addressof(crtc), ctypes.addressof(self.connector), 0
        fcntl.ioctl(card, GET_RESOURCES, bytearray(struct.pack("4Q4I16x", *lists, 0, 1, 1, 0)))
        self.dark = struct.pack("QII88x", 0, 0, crtc.value)
        self.lit = bytearray(self.dark)
        fcntl.ioctl(card, GET_CRTC, self.lit)
        struct.pack_into("QI", self.lit, 0, ctypes.addressof(self.connector), 1)

    def set_clock(self, khz: int) -> None:
        struct.pack_into("I", self.lit, 36, khz)
        self.switch(True)

    def switch(self, on: bool) -> None:
        fcntl.ioctl(self.card, SET_CRTC, bytearray(self.lit if on else self.dark))
