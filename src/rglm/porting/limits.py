"""How large a document may be. Each limit is far above what a course brings, and quick to check."""

MAX_CHARACTERS = 2_000_000
MAX_DEPTH = 60  # of brackets, calls, pipes and blocks within one another
MAX_OPERANDS = 1_000  # in one sum or product: Python cannot compile a much longer one
MAX_SYNTAX_ERRORS = 100  # in one script or chunk; what follows the last of them is left unread
