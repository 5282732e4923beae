# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""One pixel of Beaudoin and Poulin's compressed buffer, written for clarity and without GL.

Colours are 32-bit integers with red in the low byte. Depths are integers from 0 to FAR.
"""

import operator
from typing import NamedTuple

FAR = 64
TESTS = {"LESS": operator.lt, "LEQUAL": operator.le, "EQUAL": operator.eq, "GEQUAL": operator.ge,
         "GREATER": operator.gt, "NOTEQUAL": operator.ne, "ALWAYS": lambda new, old: True}
STENCIL_OPS = {"KEEP": lambda old, reference: old, "REPLACE": lambda old, reference: reference,
               "INCR": lambda old, reference: min(old + 1, 255), "INVERT": lambda old, reference: old ^ 255}
COMBINE = {
    "replace": lambda new, old: new,
    "xor": operator.xor,
    "add": lambda new, old: sum(min((new >> i & 255) + (old >> i & 255), 255) << i for i in (0, 8, 16, 24)),
}
ALL_CHANNELS = 0xFFFFFFFF
STENCIL_FAILS, DEPTH_FAILS, BOTH_PASS = range(3)


class State(NamedTuple):
    combine: str = "replace"
    channels: int = ALL_CHANNELS
    depth_test: str = "LESS"
    depth_write: bool = True
    stencil_test: str | None = None
    reference: int = 0
    stencil_ops: tuple = ("KEEP",) * 3  # by the outcome of the tests


class Slot(NamedTuple):
    """Samples share a slot when these are equal. The origin keeps apart slots that only happen to match."""
    color: int
    depth: int
    stencil: int
    origin: object = None


def parent(sample):
    return sample ^ top_bit(sample)


def top_bit(sample):
    return 1 << sample.bit_length() - 1


def run_tests(state, depth, old):
    if state.stencil_test and not TESTS[state.stencil_test](state.reference, old.stencil):
        return STENCIL_FAILS
    return BOTH_PASS if TESTS[state.depth_test](depth, old.depth) else DEPTH_FAILS


class Entry:
    def __init__(self, samples, table):
        self.table = table
        self.slots = [Slot(0, FAR, 0)] * samples  # None is the invalid index
        self.overflowed = False

    def decompress(self):
        seen = []
        for sample, slot in enumerate(self.slots):
            seen.append(slot or seen[parent(sample)])
        return seen

    def compress(self):
        kept = set()
        for sample in range(len(self.slots)):
            slot = self.slots[sample]
            if slot and (slot in kept or len(kept) < self.table):
                kept.add(slot)
                continue
            self.overflowed = True
            for lost in (sample, sample + top_bit(sample), sample + 2 * top_bit(sample)):
                if lost < len(self.slots):
                    self.slots[lost] = None

    def join(self):
        self.slots = [slot and slot._replace(origin=None) for slot in self.slots]

    def clear(self, **values):
        """Takes any of color, depth and stencil."""
        slots = self.decompress() if "color" in values else self.slots
        self.slots = [slot and slot._replace(**values) for slot in slots]
        self.join()

    def draw(self, state, coverage, color, depth):
        opaque = state.combine == "replace" and state.channels == ALL_CHANNELS
        before = self.decompress()
        touched = False
        for sample, old in enumerate(before):
            new, passed = old._replace(origin=("kept", before.index(old))), False
            if coverage >> sample & 1:
                outcome = run_tests(state, depth, old)
                passed = outcome == BOTH_PASS
                touched |= passed or bool(state.stencil_test)
                if state.stencil_test:
                    new = new._replace(stencil=STENCIL_OPS[state.stencil_ops[outcome]](old.stencil, state.reference))
            if passed and state.depth_write:
                new = new._replace(depth=depth)
            if passed and state.channels:
                shade = COMBINE[state.combine](color, old.color) & state.channels | old.color & ~state.channels
                new = new._replace(color=shade, origin="replaced" if opaque else ("blended", before.index(old)))
            if self.slots[sample] or (passed and opaque):
                self.slots[sample] = new
        if touched and not state.channels:
            self.join()
        self.compress()

    def valid(self):
        return len(self.slots) - self.slots.count(None)
