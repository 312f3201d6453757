"""The lab report as a Word document. `study` computes it, and each other module words a part."""
