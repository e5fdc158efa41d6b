/* Large blocks of memory. They come straight from the system, so that freeing one gives it back,
 * and in huge pages where Linux offers them, which spares most page faults. */
#ifndef KNAPCORE_PAGES_H
#define KNAPCORE_PAGES_H

#include <stdlib.h>

#ifdef _WIN32
static inline void *map_pages(size_t size) { return malloc(size); }
static inline void unmap_pages(void *block, size_t size) { (void)size; free(block); }
#else
#include <sys/mman.h>

static inline void *map_pages(size_t size) {
    void *block = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
    if (block == MAP_FAILED) return NULL;
#ifdef MADV_HUGEPAGE
    madvise(block, size, MADV_HUGEPAGE);
#endif
    return block;
}
static inline void unmap_pages(void *block, size_t size) { munmap(block, size); }
#endif

/* The address sanitizer sees only what malloc hands out, so it is told which bytes of the arena and
 * of mapped pages are in use. Under it, GUARD_BYTES that nobody may touch follow every buffer. */
#ifdef __SANITIZE_ADDRESS__
#define KNAPCORE_SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define KNAPCORE_SANITIZED
#endif
#endif

#ifdef KNAPCORE_SANITIZED
#include <sanitizer/asan_interface.h>

enum { GUARD_BYTES = 64 };
#define forbid(start, size) __asan_poison_memory_region(start, size)
#define permit(start, size) __asan_unpoison_memory_region(start, size)
/* The arena keeps no sizes: a buffer ends at the first forbidden byte. */
static inline void forbid_up_to_guard(char *start) {
    char *end = start;
    while (!__asan_address_is_poisoned(end)) end += 8;
    forbid(start, (size_t)(end - start));
}
#else
enum { GUARD_BYTES = 0 };
#define forbid(start, size) ((void)0)
#define permit(start, size) ((void)0)
#define forbid_up_to_guard(start) ((void)0)
#endif

#endif
