# shellcheck shell=bash
# For check.sh: builds for other systems and other Pythons. Those come from conda-forge, or from
# Debian's packages for the Python version that this Debian has. Nothing is installed system-wide.

version=$("$python" -c 'import sys; print("%d.%d" % sys.version_info[:2])')

# private_apt FOLDER ARGUMENTS...: apt-get with its lists and downloads in that folder.
private_apt() {
    mkdir -p "$1"/{lists,archives}/partial
    touch "$1/status"
    quietly apt-get -y -o Dir::State="$1" -o Dir::State::status="$1/status" -o Dir::Cache="$1" \
        -o APT::Sandbox::User="$(id -un)" "${@:2}"
}

# foreign_packages FOLDER PLATFORM PACKAGES...: unpacks wheels that were made for that platform.
foreign_packages() {
    need_builder
    install builder --target "$1" --platform "$2" --only-binary :all: --no-compile "${@:3}"
}

# Runs the real modules in an ARM64 Python under qemu.
check_arm64() {
    local root=$work/arm64 gcc=aarch64-linux-gnu-gcc package
    local architecture=(-o APT::Architecture=arm64 -o APT::Architectures=arm64)
    private_apt "$root/apt" "${architecture[@]}" update
    private_apt "$root/apt" "${architecture[@]}" install --download-only --no-install-recommends \
        "python$version" "libpython$version-dev" libstdc++6
    for package in "$root"/apt/archives/*.deb; do
        dpkg-deb -x "$package" "$root"
    done
    local packages=$root/usr/lib/python3/dist-packages
    foreign_packages "$packages" manylinux_2_28_aarch64 numpy pytest hypothesis
    CC=$gcc LDSHARED="$gcc -shared" SETUPTOOLS_EXT_SUFFIX=.so \
        CPPFLAGS="-I$root/usr/include/python$version -idirafter $root/usr/include \
            -I$packages/numpy/_core/include" build arm64
    # This script becomes sys.executable, so that the tests' child processes go through qemu too.
    local emulated=$root/usr/bin/python
    cat >"$emulated" <<SCRIPT
#!/bin/sh
exec qemu-aarch64 -L "$root" -0 "$emulated" "$root/usr/bin/python$version" "\$@"
SCRIPT
    chmod +x "$emulated"
    test_variant arm64 "$emulated"
}

# Compiles every function of the hand-written headers for the targets that we cannot run. Their C
# libraries are not at hand, so the few standard functions that the headers call are declared here.
check_headers() {
    local root=$work/headers header target folders headers
    mkdir -p "$root/sys"
    cat >"$root/stdlib.h" <<'C'
#pragma once
#include <stddef.h>
void *malloc(size_t), free(void *), *memset(void *, int, size_t);
void *memcpy(void *, const void *, size_t), *memmove(void *, const void *, size_t);
double sqrt(double), floor(double), fabs(double);
float sqrtf(float), floorf(float), fabsf(float);
#define INFINITY __builtin_inff()
void *mmap(void *, size_t, int, int, int, long long);
int munmap(void *, size_t);
enum { PROT_READ, PROT_WRITE, MAP_PRIVATE, MAP_ANON, MAP_ANONYMOUS };
#define MAP_FAILED ((void *)-1)
C
    echo '#include <stdlib.h>' | tee "$root"/{string,sys/mman}.h >"$root/math.h"
    # A header without a guard is a template, which another includes. The public one needs Python.
    mapfile -t headers < <(grep -rl --include='*.h' --exclude-dir=include '^#ifndef KNAPCORE_.*_H$' src)
    mapfile -t folders < <(dirname "${headers[@]}" | sort -u | sed 's/^/-I/')
    for target in {x86_64,aarch64}-pc-windows-msvc {x86_64,arm64}-apple-macos11; do
        for header in "${headers[@]}"; do
            # After the compiler's own headers, so that only our unused functions are kept.
            printf '%s\n' '#include "processor.h"' '#include "wide.h"' \
                '#define static static __attribute__((used))' "#include \"${header##*/}\"" >"$root/use.c"
            clang --target="$target" -ffreestanding -nostdlibinc -isystem "$root" "${folders[@]}" \
                -O1 -Wall -Werror -c "$root/use.c" -o "$root/use.o"
        done
        echo "$target: compiled ${#headers[@]} headers"
    done
}

# conda_python NAME ARGUMENTS...: an environment from conda-forge, in $work/NAME.
conda_python() {
    quietly micromamba create -y -p "$work/$1" --override-channels -c conda-forge "${@:2}"
}

# The newest CPython without the GIL. tests/test_threads.py fails if an import turns it back on.
check_free_threaded() {
    conda_python free-threaded python-freethreading pip
    local free=$work/free-threaded/bin/python
    "$free" -VV
    requirements build | install free-threaded -r /dev/stdin pytest hypothesis
    CC=gcc LDSHARED="gcc -shared" quietly "$free" setup.py build \
        --build-base "$work/build-free-threaded" --build-lib "$work/lib-free-threaded"
    same_counts free-threaded "$free"
    PYTHONPATH=$work/lib-free-threaded "$free" -m pytest -q -m "not resources"
}

# Wine wants pipes for the standard streams, and NumPy 2 needs Microsoft's own C library.
windows_python() {
    WINEDLLOVERRIDES="ucrtbase=n" wine "$work/windows-python/python.exe" "$@" \
        < <(:) 2> >(cat >&2) | sed -u 's/\r$//'
}

# Builds with mingw-w64 for the Python of Windows, and runs that under Wine.
check_wine() {
    local root=$work/windows-python gcc=x86_64-w64-mingw32-gcc release=3.12
    local packages=$root/Lib/site-packages
    conda_python windows-python --platform win-64 "python=$release"
    foreign_packages "$packages" win_amd64 --python-version "$release" numpy pytest hypothesis colorama
    # Wine 8 lacks what these two call. Python does without both.
    rm "$root/DLLs/_wmi.pyd"
    echo 'import _winapi; del _winapi.CopyFile2' >"$packages/sitecustomize.py"
    # Its pipes can also lose the empty message that wakes a process pool, which then hangs.
    cat >"$packages/wine_pools.py" <<'PYTHON'
from concurrent.futures.process import _ThreadWakeup
def wakeup(self):
    with self._lock:
        if not self._closed:
            self._writer.send_bytes(b"!")
_ThreadWakeup.wakeup = wakeup
PYTHON
    export WINEPREFIX=$work/wine WINEDEBUG=-all
    # Wine sets itself up with its own C library, and would offer to download these two.
    WINEDLLOVERRIDES="mscoree=;mshtml=" quietly wineboot --init
    windows_python -VV
    local errors=(-Werror={implicit-function-declaration,incompatible-pointer-types,overflow})
    CC=$gcc LDSHARED="$gcc -shared -static-libgcc $root/python${release/./}.dll" \
        SETUPTOOLS_EXT_SUFFIX=.pyd CFLAGS="-Wall ${errors[*]} -DMS_WIN64" \
        CPPFLAGS="-I$root/include -I$packages/numpy/_core/include" build wine
    same_counts wine windows_python
    PYTHONPATH=$work/lib-wine windows_python -m pytest -p wine_pools -q -m "not resources"
}
