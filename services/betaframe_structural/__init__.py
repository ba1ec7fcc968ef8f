"""The structural service: finite elements, member capacities and limit analysis."""
