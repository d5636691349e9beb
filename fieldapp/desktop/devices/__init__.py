"""What is plugged into the tablet: scanners, a GPS, a speaker, a USB stick."""
