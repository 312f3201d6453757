"""The lab report as a Word document: `lab_results` calculates, and `sections` writes."""
