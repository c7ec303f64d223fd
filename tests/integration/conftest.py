import pytest

from support.browser import visitors


@pytest.fixture
async def room(cluster):
    async with visitors(cluster) as room:
        yield room
    assert room.errors == []
