import pytest

from codedcache.coding import FullyDemanded
from codedcache.protocol import ProtocolError
from codedcache.protocol.programs import ListedProgram


def test_a_listed_program_computes_the_same():
    program = FullyDemanded(3, 5, 2).decoding(2, [1, 1, 2, 2, 1])
    again = ListedProgram.model_validate_json(ListedProgram.of(program).to_json()).program()
    inputs = [1 << n for n in range(program.inputs)]
    assert again.evaluate(inputs) == program.evaluate(inputs)


@pytest.mark.parametrize(
    ("operands", "output"), [([0, 2], 2), ([0, 1, 1], 2), ([0, 1], 3), ([], 0)]
)
def test_a_program_cannot_read_beyond_its_rows(operands, output):
    stages = [{"role": "", "arity": 2, "operands": operands}]
    with pytest.raises(ProtocolError):
        ListedProgram(inputs=2, stages=stages, outputs=[output]).program()
