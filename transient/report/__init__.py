"""Documents made from results alone: the HTML report, and comparisons."""
