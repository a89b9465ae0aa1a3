"""Figures. Functions named draw_* fill given axes; plot_* make a whole figure."""
