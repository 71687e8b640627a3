"""Getting data in: the bundled data sets, those of R packages, and R's readers for text, Stata and its own files.

A text file is read in three steps, which code that works in chunks can take one at a time:

    layout.inspect_file        the head of the file -> a frozen FileLayout
    cells.read_chunks          a FileLayout -> frames of text cells (read_columns reads it whole)
    column_types.type_of       cells -> a type; `widest` joins two chunks' types, and `convert` applies one
"""

from rglm.data.bundled import dataset
from rglm.data.install import install_packages
from rglm.data.readers import read_csv, read_table
from rglm.data.stata import read_dta

__all__ = ["dataset", "install_packages", "read_csv", "read_dta", "read_table"]
