"""python -m rglm is the rglm command."""

import sys

from rglm.porting.command import main

if __name__ == "__main__":
    sys.exit(main())
