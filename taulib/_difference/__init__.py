"""The floating-point work behind recurrences and linear systems."""
