"""Reads a fill-in workbook as a config. `planner.reporting.input_workbook` writes one."""
