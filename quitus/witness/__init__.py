"""A copy of a test on a party's own computer. `following.follow` is the way in; no Django."""
