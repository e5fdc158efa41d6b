"""Owns every buffer of one call, so that no way out of a stage can leak.

A stage takes a mark, takes buffers and releases all since the mark. Small buffers are cut from
one arena, which the allocator hands out again to the next call with its pages still in place.
"""

from libc.stdint cimport SIZE_MAX, uint64_t
from libc.stdlib cimport free, malloc

from knapcore._kernel.invariants cimport invariant


cdef extern from "pages.h" nogil:
    void* map_pages(size_t size)
    void unmap_pages(void* block, size_t size)
    void forbid(void* start, size_t size)
    void permit(void* start, size_t size)
    void forbid_up_to_guard(char* start)
    enum: GUARD_BYTES

cdef enum:
    ALIGNMENT = 64  # a cache line, and room for a Block ahead of its buffer
    HUGE_PAGE = 1 << 21  # a block of this size or more is mapped
    # The arena holds what an easy problem needs, and is small enough for malloc to keep for reuse.
    LEAST_ARENA = 1 << 21
    MOST_ARENA = 1 << 24
    ARENA_PER_ITEM = 384
    LEAST_ITEMS = 64  # room for the buffers of fixed size, under the smallest memory limit
    # The arena is never charged. This part of the limit is within the tenth that a call may pass.
    LIMIT_PER_ARENA = 16


cdef void open_memory(Memory* memory, int64_t limit, int64_t items) noexcept nogil:
    cdef int64_t size = ARENA_PER_ITEM * (min(items, MOST_ARENA) + LEAST_ITEMS)
    size = min(size + min(LEAST_ARENA, limit // LIMIT_PER_ARENA), MOST_ARENA)
    memory.arena = <char*>malloc(size)
    memory.arena_size = size if memory.arena != NULL else 0
    forbid(memory.arena, memory.arena_size)
    memory.arena_used = -<size_t>memory.arena % ALIGNMENT
    memory.newest = NULL
    memory.limit = limit
    memory.serial = memory.charged = memory.held = 0


cdef void close_memory(Memory* memory) noexcept nogil:
    while memory.newest != NULL:
        free_block(memory, memory.newest)
    free(memory.arena)
    memory.arena = NULL


cdef void* take(Memory* memory, int64_t size) noexcept nogil:
    """A buffer whose size is linear in the items, outside the limit; NULL if there is none."""
    return take_charged(memory, size, 0)


cdef void* take_budgeted(Memory* memory, int64_t size) noexcept nogil:
    """A buffer within the memory limit, or NULL."""
    return take_charged(memory, size, size)


cdef void give_back(Memory* memory, void* buffer) noexcept nogil:
    """Frees one buffer, or NULL, ahead of its release."""
    if <size_t>buffer - <size_t>memory.arena < <size_t>memory.arena_size:
        forbid_up_to_guard(<char*>buffer)
    elif buffer != NULL:
        free_block(memory, <Block*>(<char*>buffer - ALIGNMENT))


cdef void release(Memory* memory, Mark since) noexcept nogil:
    while memory.newest != NULL and memory.newest.serial >= since.serial:
        free_block(memory, memory.newest)
    invariant(since.arena_used <= memory.arena_used, "marks are released newest first")
    if since.arena_used < memory.arena_used:
        forbid(
            memory.arena + since.arena_used,
            min(memory.arena_used, memory.arena_size) - since.arena_used,
        )
    memory.arena_used = since.arena_used


cdef inline void* take_charged(Memory* memory, int64_t size, int64_t charge) noexcept nogil:
    cdef Block* block
    cdef int64_t start = memory.arena_used
    invariant(size >= 0, "a buffer's size is not negative")
    if size < memory.arena_size - start - GUARD_BYTES:
        memory.arena_used += (size + GUARD_BYTES + ALIGNMENT - 1) & -ALIGNMENT
        permit(memory.arena + start, size)
        return memory.arena + start
    if charge > memory.limit - memory.charged or <uint64_t>size > SIZE_MAX // 4:
        return NULL
    size += ALIGNMENT + GUARD_BYTES
    block = <Block*>(map_pages(size) if size >= HUGE_PAGE else malloc(size))
    if block == NULL:
        return NULL
    forbid(block + 1, ALIGNMENT - sizeof(Block))
    forbid(<char*>block + size - GUARD_BYTES, GUARD_BYTES)
    block.size = size
    block.charged = charge
    block.serial = memory.serial
    block.older = memory.newest
    block.newer = NULL
    if memory.newest != NULL:
        memory.newest.newer = block
    memory.newest = block
    memory.serial += 1
    memory.charged += charge
    memory.held += size
    return <char*>block + ALIGNMENT


cdef void free_block(Memory* memory, Block* block) noexcept nogil:
    if block.older != NULL:
        block.older.newer = block.newer
    if block.newer != NULL:
        block.newer.older = block.older
    else:
        memory.newest = block.older
    memory.charged -= block.charged
    memory.held -= block.size
    if block.size >= HUGE_PAGE:
        permit(block, block.size)
        unmap_pages(block, block.size)
    else:
        free(block)
