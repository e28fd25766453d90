"""One controller for each feature: it joins views, the session and the engine."""
