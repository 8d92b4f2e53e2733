"""Sizes past which input is refused at once, rather than after memory runs out."""

MAX_FILE_BYTES = 512 * 2**20  # after decompression
MAX_LINE_BYTES = 4 * 2**20  # in JSON and XML, which programs write on one line, of a value
MAX_WORKBOOK_BYTES = 64 * 2**20  # after decompression
MAX_COLUMNS = 5_000  # of a table, and so of a dense matrix
MAX_BLOCK_COST = 10**9  # so that those of all arcs add up within int64
# An arc costs under 10^12 ticks, so with this many arcs two path lengths still add up within int64.
MAX_ARCS = 2_000_000
MAX_BUDGET = 1_000
MAX_HORIZON = 10_000
MAX_CANDIDATES = 10_000
MAX_WORLDS = 10_000
MAX_DEPTH = 32  # rounds of look-ahead that a policy sees
MAX_POOL = 1_000_000
