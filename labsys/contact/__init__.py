"""Contact of rough surfaces: height laws, asperities, joint stiffness and a ring on its liner. Pure functions."""
