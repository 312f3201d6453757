"""From a workbook to findings. It shares no formula-building code with `workbook`."""
