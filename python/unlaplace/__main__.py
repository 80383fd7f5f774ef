import sys

from unlaplace._cli import main

sys.exit(main())
