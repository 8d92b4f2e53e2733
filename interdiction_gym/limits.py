"""Sizes past which input is refused at once, rather than after memory runs out."""

MAX_FILE_BYTES = 512 * 2**20  # after decompression
# An arc costs under 10^12 ticks, so with this many arcs two path lengths still add up within int64.
MAX_ARCS = 2_000_000
MAX_BUDGET = 1_000
MAX_HORIZON = 10_000
MAX_CANDIDATES = 10_000
