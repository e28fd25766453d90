"""The PDF report: a document is broken into pages once, and these are painted into the file or the preview."""
