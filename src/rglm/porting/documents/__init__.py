"""Documents in and out: scripts, transcripts, R Markdown and Quarto; notebooks and Python scripts."""
