"""Finding students and variants in the names of files and folders."""
