import sys

from tiebout.cli import main

sys.exit(main())
