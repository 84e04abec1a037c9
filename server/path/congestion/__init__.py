"""How fast the sender may go. Rates are bytes a second on the wire."""
