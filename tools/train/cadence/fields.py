"""A field with what is true of it, and the answers that the network is taught from that."""

from dataclasses import dataclass

from pictures import Picture

# The classes, in the order of `Verdict` in zig/src/cadence/judge/network.zig.
OVERLAID = 4
BLENDED = 7
DISORDERED = 11
UNKNOWN = -1


@dataclass(frozen=True)
class Field:
    """The three numbers never fall, and rise when what they count changes."""

    shown: Picture
    shot: int
    picture: int
    overlay: int = 0
    line_copy: bool = False
    # In a blended shot, the share of the next picture, or minus that of the one before.
    ghost: float | None = None

    @property
    def position(self) -> float:
        return self.picture + (self.ghost or 0)


def class_of(fields: list[Field], index: int) -> int:
    """Of a field and the two before."""
    links = [(fields[n - 1], fields[n]) for n in range(max(1, index - 1), index + 1)]
    if any((b.position, b.overlay) < (a.position, a.overlay) for a, b in links):
        return DISORDERED
    new = [True, *(a.picture != b.picture for a, b in links)][-2:]
    shape = 2 * new[0] + new[1]
    if fields[index - 1].ghost is not None:
        return BLENDED + shape
    if not any(a.picture == b.picture and a.overlay != b.overlay for a, b in links):
        return shape
    # Video over a picture that holds still is just video.
    shot = fields[index].shot
    near = [f.picture for f in fields[max(0, index - 5) : index + 3] if f.shot == shot]
    moving = all(a.overlay != b.overlay for a, b in links)
    return 3 if moving and len(set(near)) == 1 else OVERLAID + shape


def truth(fields: list[Field], index: int) -> tuple[int, bool, bool, bool, int]:
    """The class; whether the field is a cut, a copy's weave, and the same mix as the one before;
    and its ghost in hundredths."""
    field = fields[index]
    ghost = UNKNOWN if field.ghost is None else round(100 * abs(field.ghost))
    if index == 0:
        return UNKNOWN, False, False, False, ghost
    before = fields[index - 1]
    copied = field.picture == before.picture and field.line_copy != before.line_copy
    same_mix = abs(field.position - before.position) < 0.02
    return class_of(fields, index), field.shot > before.shot, copied, same_mix, ghost
