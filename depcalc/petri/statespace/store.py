"""The markings found so far: packed into 64-bit words, and numbered through a hash table.

Method: each place has the bits that its largest count needs. The table is one array, at most half
full, with multiplicative hashing and linear probing; a whole batch of markings probes at once.
Cost: expected constant time for each marking. Reference: Knuth, "The Art of Computer Programming",
volume 3, section 6.4.
"""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from ...markov.arrays import Array

Selection: TypeAlias = "Array | slice"  # of states: their numbers, a truth value each, or a range
ALL = slice(None)
_MIX = np.uint64(0x9E3779B97F4A7C15)


class MarkingStore:
    def __init__(self, largest: list[int]) -> None:
        self.count = 0
        self._arrange([max(1, tokens.bit_length()) for tokens in largest])
        self.keys = np.zeros((self.words, 1024), np.int64)
        self._table = np.full(4096, -1, np.int32)

    def _arrange(self, bits: list[int]) -> None:
        """Give each place its bits, the first place the most significant."""
        self.bits, self.word, self.shift = bits, [0] * len(bits), [0] * len(bits)
        word = used = 0
        for column in reversed(range(len(bits))):
            if used + bits[column] > 63:
                word, used = word + 1, 0
            self.word[column], self.shift[column] = word, used
            used += bits[column]
        self.words = word + 1

    def make_room(self, largest: Mapping[int, int]) -> list[int]:
        """Widen the places that must hold more tokens, and return them."""
        grown = [
            column for column, tokens in largest.items() if tokens.bit_length() > self.bits[column]
        ]
        if grown:
            old, keys = list(zip(self.word, self.shift, self.bits)), self.keys
            needed = [largest.get(column, 0).bit_length() for column in range(len(self.bits))]
            self._arrange(list(map(max, self.bits, needed)))
            self.keys = np.zeros((self.words, keys.shape[1]), np.int64)
            for column, (word, shift, bits) in enumerate(old):
                tokens = (keys[word, : self.count] >> shift) & ((1 << bits) - 1)
                self.keys[self.word[column], : self.count] |= tokens << self.shift[column]
            self._rehash(len(self._table))
        return grown

    def pack(self, markings: Array) -> Array:
        keys = np.zeros((self.words, markings.shape[1]), np.int64)
        for column, tokens in enumerate(markings):
            keys[self.word[column]] += tokens << self.shift[column]
        return keys

    def column(self, column: int, states: Selection) -> Array:
        """The tokens of one place in some states."""
        words = self.keys[self.word[column], : self.count][states]
        return (words >> self.shift[column]) & ((1 << self.bits[column]) - 1)

    def unpack(self, states: Selection) -> Array:
        """The markings of some states, one column each."""
        keys = self.keys[:, : self.count][:, states]
        words = keys if self.words == 1 else keys[self.word]
        shifts, masks = np.array(self.shift), (1 << np.array(self.bits)) - 1
        return (words >> shifts[:, None]) & masks[:, None]

    def _slots(self, keys: Array) -> Array:
        mixed = keys[0].view(np.uint64) * _MIX
        for word in keys[1:]:
            mixed = (mixed ^ mixed >> np.uint64(29) ^ word.view(np.uint64)) * _MIX
        mixed = (mixed ^ mixed >> np.uint64(32)) * _MIX
        return (mixed >> np.uint64(65 - len(self._table).bit_length())).view(np.int64)

    def _rehash(self, size: int) -> None:
        self._table = np.full(size, -1, np.int32)
        states = np.arange(self.count, dtype=np.int32)
        slots = self._slots(self.keys[:, : self.count])
        while len(states):
            free = self._table[slots] < 0
            self._table[slots[free]] = states[free]
            waiting = self._table[slots] != states
            states, slots = states[waiting], (slots[waiting] + 1) & (size - 1)

    def numbers(self, keys: Array) -> Array:
        """The state of each marking; new markings get the next numbers."""
        most = self.count + keys.shape[1]
        if 2 * most > len(self._table):
            self._rehash(1 << (3 * most).bit_length())
        if most > self.keys.shape[1]:
            self.keys = np.concatenate(
                [self.keys[:, : self.count], np.zeros((self.words, most), np.int64)], axis=1
            )
        slots, pending = self._slots(keys), np.arange(keys.shape[1])
        states = np.empty(keys.shape[1], np.int32)
        while len(pending):
            found = self._table[slots]
            if len(new := np.flatnonzero(found < 0)):
                self._claim(slots[new], keys[:, new])
                found[new] = self._table[slots[new]]
            states[pending] = found
            others = self.keys[0][found] != keys[0]
            for word in range(1, self.words):
                others |= self.keys[word][found] != keys[word]
            others = np.flatnonzero(others)
            pending, keys = pending[others], keys[:, others]
            slots = (slots[others] + 1) & (len(self._table) - 1)
        return states

    def _claim(self, slots: Array, keys: Array) -> None:
        """Of the markings that want an empty slot, the first gets it."""
        tickets = np.arange(len(slots), dtype=np.int32)
        self._table[slots[::-1]] = tickets[::-1]
        winners = np.flatnonzero(self._table[slots] == tickets)
        self._table[slots[winners]] = np.arange(
            self.count, self.count + len(winners), dtype=np.int32
        )
        self.keys[:, self.count : self.count + len(winners)] = keys[:, winners]
        self.count += len(winners)

    def close(self) -> None:
        """Free what only the search needs."""
        self._table, self.keys = self._table[:0].copy(), self.keys[:, : self.count].copy()
