"""`quitus collect`: listens to a plant's control system and posts to the API. No Django."""
