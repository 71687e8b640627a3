"""All of R's grammar: text in, statements out, with their comments and lines."""
