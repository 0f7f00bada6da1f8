"""The sheets of cash flows, margins and the one-year view."""
