#!/usr/bin/env bash
# Has GNU ddrescue (Debian's gddrescue) copy equal_rates.sent from a simulated disk with bad sectors.
# Each bad stretch is 24 or 28 columns of a frame, which is too much without the mapfile.
set -euo pipefail
cd "$(dirname "$0")"
rm -f ddrescue.image ddrescue.map
ddrescue --quiet --sector-size=20 --test-mode=- equal_rates.sent ddrescue.image ddrescue.map <<'DISK'
0 +
0 100 +
100 140 -
240 1760 +
2000 120 -
2120 1705 +
DISK
