"""The flow among candidate points, with every wake worked out beforehand (Pollini, section 2.2).

Thrust is frozen (`flow.frozen.thrust`), so a wake depends only on a pair's offset and the wind's direction.
Pairs whose offsets agree to 2 % and 0.2° are of one kind and share their wakes, which bounds the memory for
any count of candidates. On a grid up to 50 steps across, no two different offsets are that close.
"""
