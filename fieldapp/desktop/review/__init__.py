"""The crew leader's screens, which the office has too."""
