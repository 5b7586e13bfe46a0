"""`python -m lqdbounds`."""

from lqdbounds.cli import main

if __name__ == "__main__":
    main()
