"""What a crew leader and the office look at and do. The screens and the commands both call these."""
