"""The sheet on which a reader changes the inputs and sees the results follow."""
