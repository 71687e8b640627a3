"""Data that are read a chunk at a time, as the engine's `Source`.

opening      the user's data -> a Reader, of one of these kinds:
               csv_files, parquet_files     paths
               database, postgres           connections, which `drivers` tells apart
               streams, arrow               what polars, DuckDB and pyarrow stream themselves
               functions, cluster           the user's own function; a Dask DataFrame
recipe       what a model asks of a chunk; rowwise refuses what depends on other rows
survey       the first pass: column types and levels -> a frozen Schema; total_rows warns of a row of totals
passes       every later pass: a chunk -> Rows -> a small summary, joined by +; fingerprint shows changed data
measures     what a fit needs of its rows once the coefficients are known
"""
