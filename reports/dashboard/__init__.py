"""A test's live dashboard, and the home page that lists a person's tests."""
