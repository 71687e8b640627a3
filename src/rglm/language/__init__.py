"""R's syntax and values: tokens, the parser, the deparser, and the restricted evaluator with its functions."""
