#!/usr/bin/env bash
# Has GNU ddrescue (Debian's gddrescue) copy equal_rates.sent from simulated disks with bad sectors.
# Each bad stretch is 24 to 28 columns of a frame, which is too much without the mapfile.
set -euo pipefail
cd "$(dirname "$0")"

# Writes NAME.image and NAME.map. The disk's own map comes on standard input.
rescue() {
    local name=$1
    shift
    rm -f "$name.image" "$name.map"
    ddrescue --quiet --sector-size=20 --test-mode=- "$@" equal_rates.sent "$name.image" "$name.map"
}

bad_sectors() {
    printf '%s\n' '0 +' '0 100 +' '100 140 -' '240 1760 +' '2000 120 -' '2120 1705 +'
}

bad_sectors | rescue ddrescue
bad_sectors | rescue ddrescue_size --size=2550
bad_sectors | rescue ddrescue_offset -i 1275 -o 0
ddrescuelog --shift -i 1275 -o 0 ddrescue_offset.map > ddrescue_offset_shifted.map
# In this mode the disk seems to end with its last good block, so one must follow the bad ones.
printf '%s\n' '0 +' '0 3700 +' '3700 125 -' '3825 1 +' | rescue ddrescue_end --size=3825
