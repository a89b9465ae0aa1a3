"""Where a noisy curve rises through a goal: the one estimate behind every critical density.

`curve` holds the evidence. `course` splits it into rises, which may fall back in between. `rise`
locates one of them, with an interval. `finding` puts the result into numbers and words.
"""
