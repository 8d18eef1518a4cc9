"""The colours that the plots share."""

LEGAL, BORDER, INK, FIXED = "#dcebf5", "#56748c", "#1c2833", "#b3b3b3"
ACCENT, LOSS, ALARM = "#c0603a", "#e8b293", "#c62828"
