"""The benchmark and the differential test. `scripts/bench` runs them."""
