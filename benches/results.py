"""What a group of cases measured, as it is kept between runs."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path


@dataclass
class Ratio:
    """Our seconds over those of something else, with the most that they should be."""

    case: str
    ours: float
    other: str
    theirs: float
    target: float
    aim: float | None = None

    @property
    def value(self) -> float:
        return self.ours / self.theirs


@dataclass
class Limit:
    """A figure with an upper bound, or a lower one."""

    case: str
    value: float
    unit: str
    target: float | None
    at_least: bool = False


@dataclass
class Cost:
    """What one proof takes."""

    case: str
    prove_seconds: float
    prove_megabytes: float
    verify_seconds: float
    verify_megabytes: float
    proof_bytes: int


@dataclass
class Count:
    """A figure of the model of the stripes, and the same as it was measured."""

    case: str
    computed: float
    measured: float


@dataclass
class Results:
    # The hardware and the software, by heading.
    setting: dict[str, str]
    # Against a peer on the same matrix, and against some other job.
    peers: list[Ratio] = field(default_factory=list)
    yardsticks: list[Ratio] = field(default_factory=list)
    limits: list[Limit] = field(default_factory=list)
    costs: list[Cost] = field(default_factory=list)
    counts: list[Count] = field(default_factory=list)
    # What that model takes from this machine.
    rates: dict[str, float] = field(default_factory=dict)

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self), indent=1))

    @staticmethod
    def load(path: Path) -> "Results":
        kept = json.loads(path.read_text())
        return Results(
            kept["setting"],
            [Ratio(**row) for row in kept["peers"]],
            [Ratio(**row) for row in kept["yardsticks"]],
            [Limit(**row) for row in kept["limits"]],
            [Cost(**row) for row in kept["costs"]],
            [Count(**row) for row in kept.get("counts", [])],
            kept.get("rates", {}),
        )
