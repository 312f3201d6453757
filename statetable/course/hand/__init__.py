"""Hand calculations: read in any of the students' notations, and judged by their meaning."""
