"""Model error by weighted sampling: scaling, the Model Matrix, tying and smoothing."""
