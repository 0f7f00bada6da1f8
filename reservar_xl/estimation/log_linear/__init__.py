"""The terms and the regression of the log-linear trend family."""
