"""`python -m actistream_cli` is `actistream`, for starting children whatever the `PATH`."""

from actistream_cli import main

if __name__ == "__main__":
    main()
