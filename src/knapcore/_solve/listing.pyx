"""Solves a remainder in exact numbers of any length: the last resort where rounding cannot decide.

It is an expanding core. The list begins with the choice of all stocks above the break stock, and
lots are put back or added from there outwards. A choice stays in the list while no other has as
much room and value, and while its bound beats the best. The break stock is never listed: each
choice is completed with as many of its copies as fit, however many there are.
"""

cimport cython

from knapcore._kernel.context cimport MEMORY_LIMIT

import math
import sys
from fractions import Fraction

from knapcore._solve.pacing import SearchEnded

cdef Py_ssize_t BYTES_OF_A_BARE_CHOICE = 64  # The object and its place in a list.


@cython.final
@cython.internal
@cython.no_gc
cdef class Choice:
    cdef object room, value
    cdef object moved  # Bit k says that the k-th lot in the order of listing was moved.


@cython.final
@cython.internal
cdef class Lot:
    """Copies of one stock that move together. `copies` is negative where they are put back."""

    cdef Py_ssize_t rank
    cdef object copies, value, weight  # The last two are those of one copy.


@cython.final
@cython.internal
cdef class Listing:
    cdef Found found
    cdef Pacer pacer
    cdef object remainder
    cdef Py_ssize_t break_rank
    cdef Lot pivot  # All of the break stock.
    cdef object pivot_room
    cdef list to_add, to_put_back  # The next lot of each is its last.
    cdef list listed
    cdef Choice best
    cdef object best_value, to_beat, target

    cdef int run(self) except -1:
        cdef list side, choices = [self.first_choice()]
        self.complete(choices[0])
        while choices and (self.to_add or self.to_put_back) and self.to_beat < self.found.bound:
            adds = self.to_add and (len(self.listed) % 2 == 0 or not self.to_put_back)
            side = self.to_add if adds else self.to_put_back
            self.aim_past(self.best_value)  # The patience for an exact proof may have run out.
            choices = self.with_lot(choices, side.pop())
        return 0

    cdef Choice first_choice(self):
        room, value = self.remainder.room, self.remainder.value
        for stock in self.pacer.pace(self.remainder.stocks[:self.break_rank]):
            room, value = room - stock.weight * stock.copies, value + stock.value * stock.copies
        return _new_choice(room, value, 0)

    cdef int aim_past(self, value) except -1:
        gap = Fraction(min(max(self.found.limits.gap, self.found.least_gap()), 1))
        self.best_value, self.to_beat = value, value + math.floor(gap * abs(value))
        self.target = self.remainder.next_value(self.to_beat)
        return 0

    cdef list with_lot(self, list choices, Lot lot):
        """Merge the choices with their twins that move the lot, by falling room."""
        cdef list merged = []
        cdef Py_ssize_t staying = 0, moving = 0, n = len(choices)
        cdef Choice choice, twin = None
        weight, value, bit = lot.weight * lot.copies, lot.value * lot.copies, 1
        bit <<= len(self.listed)
        self.listed.append(lot)
        cdef Py_ssize_t most = self.most_choices(choices[n - 1], bit) - n
        highest = None
        while staying < n or moving < n:
            self.pacer.objects_held = n + len(merged)
            self.pacer.step()
            if twin is None and moving < n:
                choice = choices[moving]
                twin = _new_choice(choice.room - weight, choice.value + value, choice.moved | bit)
            if twin is None or (staying < n and _goes_first(choices[staying], twin)):
                choice, staying = choices[staying], staying + 1
            else:
                choice, twin, moving = twin, None, moving + 1
                self.complete(choice)
            if highest is None or choice.value > highest:
                highest = choice.value
                if self.is_promising(choice):
                    merged.append(choice)
            if len(merged) > most:
                self.found.halt = MEMORY_LIMIT
                raise SearchEnded
        return merged

    cdef Py_ssize_t most_choices(self, Choice sample, bit) except -1:
        size = BYTES_OF_A_BARE_CHOICE + sum(map(sys.getsizeof, (sample.room, sample.value, bit)))
        return min(self.found.limits.memory // size, sys.maxsize)

    cdef object pivot_copies(self, Choice choice):
        return min(self.pivot.copies, choice.room // self.pivot.weight)

    cdef int complete(self, Choice choice) except -1:
        if choice.room >= 0:
            value = choice.value + self.pivot_copies(choice) * self.pivot.value
            if value > self.best_value:
                self.best = choice
                self.aim_past(value)
        return 0

    cdef bint is_promising(self, Choice choice) except -1:
        """Whether the choice reaches the target, with its room priced at the best ratio left."""
        cdef Lot price = self.pivot
        room, value = choice.room, choice.value
        if room < 0:
            if not self.to_put_back:
                return False
            price = self.to_put_back[len(self.to_put_back) - 1]
        elif room > self.pivot_room:
            if not self.to_add:
                return False  # Putting more back only loses, and it has been completed as it is.
            room, value = room - self.pivot_room, value + price.value * price.copies
            price = self.to_add[len(self.to_add) - 1]
        return (value - self.target) * price.weight + room * price.value >= 0

    cdef object best_counts(self):
        cdef Lot lot
        amounts = [stock.copies for stock in self.remainder.stocks[:self.break_rank]]
        amounts += [self.pivot_copies(self.best)]
        amounts += [0] * (len(self.remainder.stocks) - len(amounts))
        for lot, digit in zip(self.listed, reversed(bin(self.best.moved))):
            if digit == "1":
                amounts[lot.rank] += lot.copies
        return self.remainder.counts(amounts)


cdef int list_choices(Found found, remainder, Pacer pacer) except -1:
    """Find and prove the best solution of a remainder that has stocks. Raises `SearchEnded`."""
    cdef Listing listing = Listing.__new__(Listing)
    cdef Py_ssize_t rank = remainder.break_rank()
    cdef list stocks = remainder.stocks
    listing.found, listing.pacer, listing.remainder = found, pacer, remainder
    listing.break_rank, listing.listed = rank, []
    listing.pivot = _new_lot(stocks, rank, stocks[rank].copies)
    listing.pivot_room = listing.pivot.weight * listing.pivot.copies
    listing.to_put_back = _lots(stocks, pacer.pace(range(rank)), -1)
    listing.to_add = _lots(stocks, pacer.pace(range(len(stocks) - 1, rank, -1)), 1)
    listing.aim_past(found.value)
    try:
        listing.run()
    except SearchEnded:
        _offer_best(listing)
        raise
    _offer_best(listing)
    return found.tighten(listing.to_beat)


cdef int _offer_best(Listing listing) except -1:
    if listing.best is not None:
        listing.found.offer_counts(listing.best_counts())
    return 0


cdef list _lots(list stocks, ranks, int direction):
    """Cut each stock into lots of 1, 2, 4, ... copies, which can make up any number of them."""
    cdef list lots = []
    for rank in ranks:
        left, size = stocks[rank].copies, 1
        while left:
            size = min(size, left)
            lots.append(_new_lot(stocks, rank, direction * size))
            left, size = left - size, 2 * size
    return lots


cdef Lot _new_lot(list stocks, Py_ssize_t rank, copies):
    cdef Lot lot = Lot.__new__(Lot)
    lot.rank, lot.copies = rank, copies
    lot.value, lot.weight = stocks[rank].value, stocks[rank].weight
    return lot


cdef inline Choice _new_choice(room, value, moved):
    cdef Choice choice = Choice.__new__(Choice)
    choice.room, choice.value, choice.moved = room, value, moved
    return choice


cdef inline bint _goes_first(Choice one, Choice other) except -1:
    return one.room > other.room or (one.room == other.room and one.value >= other.value)
