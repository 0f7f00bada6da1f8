"""Cash flows, present values and margins."""
