#!/usr/bin/env bash
# Builds MicroPython 1.25 for the Pico from Debian's sources, as FOLDER/pico.uf2, for a machine that
# cannot download the official image. FOLDER/micropython is left to serve as MPY_DIR.
set -euo pipefail
here="$(cd "$(dirname "$0")" && pwd)"
mkdir -p "$1" && cd "$1"
. "$here/trixie.sh"

trixie update
trixie source --download-only micropython
trixie download pico-sdk-source tinyusb-source
rm -rf micropython
dpkg-source -x micropython_*.dsc micropython
for package in *.deb; do dpkg -x "$package" unpacked; done
for library in pico-sdk tinyusb; do
    rmdir "micropython/lib/$library"
    ln -s "$PWD/unpacked/usr/src/$library" "micropython/lib/$library"
done

# Debian leaves out mbedtls, and the firmware needs neither it nor any frozen module but the two
# that mount the flash.
port=micropython/ports/rp2
sed -i '/mbedtls/Id' $port/CMakeLists.txt
sed -i -E 's/(MBEDTLS|_SSL|_CRYPTOLIB|_HASHLIB_SHA1)( +)\(1\)/\1 (0)/' $port/mpconfigport.h
echo 'freeze("$(PORT_DIR)/modules", ("_boot.py", "rp2.py"))' >$port/boards/manifest.py
touch micropython/lib/micropython-lib/README.md # by which the build knows that folder
make -s -C micropython/mpy-cross
cmake -S $port -B build -DMICROPY_BOARD=RPI_PICO -DPICO_NO_PICOTOOL=1 -DPICO_BUILD_DOCS=0
make -s -C build firmware
cp build/firmware.bin pico.bin
