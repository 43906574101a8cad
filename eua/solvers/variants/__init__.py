"""Further goals and limits, built on `flows` and `packing`."""
