"""The analysis pages: the plant, the kinds of availability, confidence and planning."""
