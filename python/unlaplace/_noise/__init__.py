"""What the user says of the noise. The core estimates the rest."""
