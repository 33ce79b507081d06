"""How large a problem may be. Each limit is far above real use, and is listed in docs/limits.md."""

FILE_BYTES = 2**20
#: Keys and list items of a document, with every alias written out.
ITEMS = 100_000
#: Brackets, signs and powers inside each other; also lists and mappings.
NESTING = 60
#: Stored numbers of one space.
DIMENSION = 1024
#: Entries of a vector or matrix in a formula.
ENTRIES = 65_536
MATRIX_POWER = 64
#: Scalar operations of a whole problem. A loop counts once.
OPERATIONS = 400_000
#: Loops inside each other.
LOOPS = 6
#: A constant range is written out up to this length, and nested ones up to its square.
UNROLLED = 16
