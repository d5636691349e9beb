"""Things to print, as PDF files. Each can be made off the screen's thread."""
