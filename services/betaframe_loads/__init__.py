"""The loads service: waves, weight and buoyancy."""
