"""Corrects a burst that a classic decoder would lose."""

import random

from irs_codec import Code, Decoder

code = Code(k=223, depth=5)
message = b"Rows that share their errors can find them together."
frame = bytearray(code.encode(message.ljust(code.data_bytes)))

# This hits 24 symbols of every row. A classic decoder corrects 16.
noise = random.Random(1)
for position in range(5 * 24):
    frame[position] ^= noise.randint(1, 255)

(report,) = Decoder(code).decode(frame)
if report.status == "failed":
    raise SystemExit("the frame is lost")
print(f"{report.symbols_corrected} symbols corrected: {code.extract_data(frame).decode().rstrip()}")
