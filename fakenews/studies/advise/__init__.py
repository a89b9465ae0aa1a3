"""`advise`: how many checkers, who, and whether that survives other assumptions."""
