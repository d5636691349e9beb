"""The application: commands, screens, the central server and the estimators."""
