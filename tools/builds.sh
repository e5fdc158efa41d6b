# shellcheck shell=bash
# For check.sh: the work folder, its environments, and the builds that checks share.

python=${PYTHON:-python3}
# The tests of compiled code are the files tests/test_<one of these>*.py.
solver_tests='exact|stage|method|enumeration|numbers|cases|reading_fuzz|lowlevel'
solver_tests+='|sums|generated_optima|rows|groups|counts|frontier|rules|ranking'

copy_checkout() {
    git -C "$checkout" ls-files -z --cached --others --exclude-standard |
        tar -C "$checkout" --null --ignore-failed-read -T - -cf - | tar -C "$1" -xf -
}

prepare_work() {
    work=$(realpath "${WORK:-$(mktemp -d)}")
    [[ ${WORK:-} ]] || trap 'rm -rf "$work"' EXIT
    mkdir -p "$work/knapcore"
    copy_checkout "$work/knapcore"
    # The tests look for the public instances beside the checkout.
    [[ ! -d $checkout/../shared ]] || ln -sfn "$checkout/../shared" "$work/shared"
    cd "$work/knapcore" || exit
    unset PYTHONPATH KNAPCORE_CHECKED KNAPCORE_SIMD
}

new_environment() {
    "$python" -m venv --clear "$work/$1"
}

install() {
    "$work/$1/bin/pip" install -q "${@:2}"
}

# The requirements of an extra, or of "build", one a line.
requirements() {
    "$python" - "$1" <<'PYTHON'
import sys, tomllib
with open("pyproject.toml", "rb") as file:
    settings = tomllib.load(file)
groups = {"build": settings["build-system"]["requires"]}
print(*(groups | settings["project"]["optional-dependencies"])[sys.argv[1]], sep="\n")
PYTHON
}

need_builder() {
    [[ ! -d $work/builder ]] || return 0
    new_environment builder
    requirements build | install builder -r /dev/stdin build pytest hypothesis
}

# The sdist, and the wheel built from it, in $work/dist.
need_wheel() {
    need_builder
    [[ ! -d $work/dist ]] || return 0
    quietly "$work/builder/bin/python" -m build --outdir "$work/dist" "$work/knapcore"
}

quietly() {
    "$@" >"$work/last.log" 2>&1 || { tail -n 60 "$work/last.log" && return 1; }
}

# Builds the package into $work/lib-NAME, with the compiler and flags that the environment names.
build() {
    need_builder
    quietly "$work/builder/bin/python" setup.py build \
        --build-base "$work/build-$1" --build-lib "$work/lib-$1"
}

# test_solver NAME PYTHON...: the solver's tests on that build. A sanitizer's report would be lost
# with the process if pytest captured it. Each file gets a process, two at a time.
test_solver() {
    printf '%s\n' tests/test_*.py | grep -E "^tests/test_($solver_tests)" |
        PYTHONPATH=$work/lib-$1 xargs -n 1 -P 2 "${@:2}" -m pytest -q --capture=no -m "not resources"
}

# same_counts NAME PYTHON...: each vector path of that build against the ordinary wheel.
same_counts() {
    if [[ ! -f $work/expected-counts ]]; then
        need_wheel
        "$python" -m zipfile -e "$work"/dist/*.whl "$work/lib-wheel"
        PYTHONPATH=$work/lib-wheel "$work/builder/bin/python" tools/counts.py >"$work/expected-counts"
    fi
    local -x PYTHONPATH=$work/lib-$1
    local paths path
    paths=$("${@:2}" -c 'from knapcore._kernel.vector import AVAILABLE; print(*AVAILABLE)')
    for path in $paths; do
        KNAPCORE_SIMD=$path "${@:2}" tools/counts.py | diff "$work/expected-counts" -
        echo "$1, $path: the same counts on $(wc -l <"$work/expected-counts") instances"
    done
}

test_variant() {
    same_counts "$@"
    test_solver "$@"
}
