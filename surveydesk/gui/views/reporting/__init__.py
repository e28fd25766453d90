"""The dialogs of reports and archives."""
