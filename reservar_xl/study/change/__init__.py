"""The record of a run, and the change since an earlier one."""
