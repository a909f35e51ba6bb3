"""S-bane rules for balises, their ICI packages, and RFID tags."""
