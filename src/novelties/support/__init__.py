"""Small tools that know nothing of histories."""
