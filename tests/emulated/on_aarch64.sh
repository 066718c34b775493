#!/usr/bin/env bash
# Runs the package as on a 64-bit Raspberry Pi: Debian 13's Python for arm64, in QEMU, with the
# extension cross-built. All of it is kept in FOLDER. It needs `make toolchain`.
set -euo pipefail
root="$(cd "$(dirname "$0")/../.." && pwd)"
mkdir -p "$1" && cd "$1"
. "$root/tests/emulated/trixie.sh"

if [ ! -d system ]; then
    arm64=(-o APT::Architecture=arm64 -o APT::Architectures::=arm64)
    mkdir -p apt/archives/partial
    trixie "${arm64[@]}" update
    trixie "${arm64[@]}" install -y --download-only --no-install-recommends \
        python3 libpython3-dev libstdc++6
    for package in apt/archives/*.deb; do dpkg -x "$package" system; done
    ln -s usr/lib system/lib
fi
rm -rf package && mkdir package && cp -r "$root/host/cortexity" package
rm -f package/cortexity/native/*.so
mkdir package/cortexity/firmware/tree
cp -r "$root/c_kernels" "$root/device" package/cortexity/firmware/tree
[ -d wheels ] || "$root/.venv/bin/pip" install --quiet --target wheels --only-binary :all: \
    --python-version 3.13 --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 \
    cffi cobs lazy-loader numpy pyserial rich shtab scipy pytest

here="$PWD"
cd "$root"
"$root/.venv/bin/python" -c "
import runpy
runpy.run_path('host/cortexity/native/build.py')['builder'].emit_c_code('$here/_cx.c')"
folders=(c_kernels device/core device/drivers host/cortexity/native)
aarch64-linux-gnu-gcc -shared -fPIC -O3 -ffp-contract=off -fvisibility=hidden "${folders[@]/#/-I}" \
    -I"$here/system/usr/include/python3.13" -idirafter "$here/system/usr/include" \
    "$here/_cx.c" $(find "${folders[@]}" -name '*.c') -lm -o "$here/package/cortexity/native/_cx.abi3.so"

python() {
    PYTHONHOME="$here/system/usr" PYTHONPATH="$here/package:$here/wheels" OPENBLAS_NUM_THREADS=1 \
        qemu-aarch64 -cpu cortex-a72 -L "$here/system" "$here/system/usr/bin/python3" "$@"
}
python -m cortexity doctor --json | grep -i neon >/dev/null
python -m cortexity verify sim --duration 60
if [ -n "${CORTEXITY_RECORDINGS:-}" ]; then
    python -m cortexity verify sim --input "$CORTEXITY_RECORDINGS/bonn/S001.txt" --rate 173.61
fi
python -m pytest -q tests/c_kernels --ignore tests/c_kernels/test_builds.py
