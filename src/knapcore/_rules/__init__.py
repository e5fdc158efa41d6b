"""Users' rules to exact integers, and counts back."""
