"""Linear algebra over GF(2) on Python integers. It shares no code with the product."""


def rank(vectors):
    basis = {}
    for vector in vectors:
        while vector and vector.bit_length() in basis:
            vector ^= basis[vector.bit_length()]
        if vector:
            basis[vector.bit_length()] = vector
    return len(basis)


def unit_vectors(scheme):
    """One bit for each segment of the library."""
    return [1 << n for n in range(scheme.files * scheme.segments)]


def assert_decodable(scheme, demand, caches=None):
    """Each file lies in the span of cache and broadcast, and the decoder finds exactly it."""
    library = unit_vectors(scheme)
    broadcast = scheme.delivery(demand).evaluate(library)
    assert len(broadcast) == scheme.rate(demand) * scheme.segments
    for user, file in enumerate(demand, start=1):
        cache = caches[user - 1] if caches else scheme.placement(user).evaluate(library)
        wanted = library[(file - 1) * scheme.segments : file * scheme.segments]
        known = cache + broadcast
        assert len(cache) == scheme.memory * scheme.segments
        assert rank(known + wanted) == rank(known)
        assert scheme.decoding(user, demand).evaluate(known) == wanted
