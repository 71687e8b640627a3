"""R's language in Python: names, operators, indexing, assignment, control flow, functions and calls.

A `Translator` holds the state of one program. Each other module registers, for the nodes that it knows, how one
becomes a Python expression (`@translates`) or Python statements (`@delivers`). `rules/` does the same for calls of
particular functions. What has no faithful Python raises `Untranslatable`, which costs its statement alone.
"""
