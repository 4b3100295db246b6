"""Writes a config as a fill-in workbook. `planner.inputs.input_workbook` reads it back."""
