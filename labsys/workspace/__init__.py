"""An open lab: its folder, settings, catalogue, sheets and notices."""
