"""The layout planner: how well a set of beacons places a tag, and where to put few of them."""
