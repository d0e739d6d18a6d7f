import os
import sys

if __name__ == "__main__" and not sys.flags.safe_path and sys.path[0] == os.getcwd():
    del sys.path[0]  # `python -m` puts the current folder there, which may be a colleague's

from hivcal.cli import main

if __name__ == "__main__":
    main()
