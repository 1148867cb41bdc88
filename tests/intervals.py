"""How the tests judge whether 95% intervals cover the truth as often as they claim.

A test passes at the first look at which every coverage is in the band, and fails if the last look is outside it.
So right code nearly always needs only 500 samples, and bad luck in those cannot fail it.
"""

LOOKS = (500, 1000, 3000)  # samples so far
BAND = (92, 98)  # percent


def in_band(percent):
    return BAND[0] <= percent <= BAND[1]
