import sys

from cortexity.cli import main

sys.exit(main())
