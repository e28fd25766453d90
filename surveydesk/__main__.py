import sys

from surveydesk.cli import main

sys.exit(main())
