"""When two outputs count as the same answer."""

from hausp_bench.measuring.digest import Output


def test_the_digest_ignores_order_and_spelling_and_nothing_else(save):
    def digest(text):
        return Output(save(text)).digest()

    plain = digest("1 2 -1 3 -1 #UTIL: 40 #SUP: 2\n4 -1 #UTIL: 7\n")
    assert digest("title\n4 -1 -2\t#UTIL:7.0\r\n2 1 -1 3 #SUP: 2 #UTIL: 40") == plain
    for other in ("1 -1 2 3 -1 #UTIL: 40", "3 -1 1 2 -1 #UTIL: 40", "1 2 -1 3 -1 #UTIL: 400"):
        assert digest(f"{other}\n4 -1 #UTIL: 7\n") != plain


def test_ties_at_the_last_place_may_fall_either_way(save):
    def digest(*lines):
        return Output(save("\n".join(lines)), top_k=3).digest().text

    best, a, b, c = "1 -1 #UTIL: 9", "2 -1 #UTIL: 5", "3 -1 #UTIL: 5", "2 3 -1 #UTIL: 10"
    assert digest(best, a, b) == digest(c, a, best) == digest(best, a, b, c)
    wrong = [(best, a), (best, a, a), (a, b, c), (best, a, b, "4 -1 #UTIL: 1"), ("7" + best, a, b)]
    assert digest(best, a, b) not in [digest(*lines) for lines in wrong]


def test_a_utility_counts_by_its_value(save):
    def digests(*utilities):
        return {Output(save(f"1 -1 #UTIL: {utility}")).digest() for utility in utilities}

    assert (
        len(digests("15000000", "1.5E7", "1.5e+07", "15000000.00", "15,000,000", "15000000,0")) == 1
    )
    assert len(digests("15000000", "1.5000001E7", "1.5E6", "1.5", "1E99999999", "NaN")) == 6
