"""Random variables and their joint distribution."""
