"""The plan as plain geometry, shared by the window, the reports and the exports."""
