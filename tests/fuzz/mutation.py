"""Valid samples with a few slips in them, which reach further into a parser than random input does."""

from hypothesis import strategies as st

ODD_TEXT = [
    *"0123456789.,:;-+/*^%$€()[]{}<>=&!?|#'\"\\ \t\n\r\0_eE",
    *"²⁶①½٣３−–\xa0\u200b\ufeff\u2028\x85ſİ∞",
    *("1e999", "1e308", "1e-320", "9" * 400, "nan", "inf", "24:00", "31.02.", "0000", "9999", " per ", "PM", "---"),
]
ODD_BYTES = [*(text.encode() for text in ODD_TEXT), b"\xff", b"\xff\xff\xff\x7f", b"\0\0\0\0", b"\x81", b"\xff\xfe"]


@st.composite
def mutated(draw, samples, pieces):
    """Text or bytes with parts replaced, dropped, repeated or cut off."""
    content = draw(st.sampled_from(samples))
    # Hypothesis favours small numbers, which would put most slips at the start.
    chance = draw(st.randoms(use_true_random=True))
    for _ in range(draw(st.integers(1, 3))):
        start, piece = chance.randint(0, len(content)), chance.choice(pieces)
        end = start + chance.choice([0, 1, 1, 3, 20])
        before, middle, after = content[:start], content[start:end], content[end:]
        content = before + chance.choice(
            [piece + after, piece + after, piece + content[start + len(piece) :], after, middle * 30 + after, middle]
        )
    return content
