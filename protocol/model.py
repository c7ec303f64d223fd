"""What all JSON in the protocol has in common."""

from typing import Annotated

from pydantic import BaseModel, Field, ValidationError

from ..coding.limits import MAX_FILES, MAX_USERS

Count = Annotated[int, Field(ge=0, lt=2**53)]  # exact in JavaScript too
UserNumber = Annotated[int, Field(ge=1, le=MAX_USERS)]
FileNumber = Annotated[int, Field(ge=1, le=MAX_FILES)]
Digest = Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]
Token = Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]{22,128}$")]
FractionText = Annotated[str, Field(pattern=r"^[0-9]{1,200}(/[1-9][0-9]{0,199})?$")]


class Model(BaseModel, defer_build=True):
    """Unknown fields are ignored, so that a later release may add some."""

    def to_json(self, ascii: bool = False) -> str:
        """`ascii` is for standard output, whose encoding may be any."""
        return self.model_dump_json(exclude_none=True, ensure_ascii=ascii)


def first_fault(error: ValidationError) -> str:
    """One line on why some JSON was rejected. It leaves out the value, which may be a token."""
    fault = error.errors()[0]
    return ": ".join(filter(None, [".".join(map(str, fault["loc"])), fault["msg"]]))[:200]
