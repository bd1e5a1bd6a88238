"""What the stripes of a determinant cost, by counting. docs/large.md explains it."""

from dataclasses import dataclass
from math import ceil

# The bytes of an entry and the lanes of a vector modulo 131071, and the rows of a band
# in the elimination, at most, and in the rounds.
WIDTH, LANES = 4, 8
BAND, ROUND_BAND = 2048, 256

# The machine of the table, which is assumed and not measured.
CORES = 64
NETWORK = 12.5e9
NODE_MEMORY = 256e9
SIZES = [100_000, 300_000, 1_000_000]
NODES = [8, 64, 256]


@dataclass
class Job:
    n: int
    ranks: int
    height: int
    has_folder: bool = False

    @staticmethod
    def as_chosen(n: int, ranks: int, has_folder: bool) -> "Job":
        """With the height that certify takes where memory is ample."""
        height = min(max(ceil(n / (16 * ranks)), 256), 8192)
        return Job(n, ranks, 64 * ceil(height / 64), has_folder)

    @property
    def stripes(self) -> int:
        return ceil(self.n / self.height)

    def hands(self) -> list[range]:
        step = self.ranks if self.has_folder else self.stripes
        firsts = range(0, self.stripes, step)
        return [range(first, min(first + step, self.stripes)) for first in firsts]

    def upper_entries(self, stripe: int) -> int:
        """Those of a stripe's right half."""
        width = self.n - stripe * self.height
        return min(self.height, width) * width

    def passing_bytes(self) -> int:
        """The rows of U that come by all the hands, of which the last is not wanted."""
        passing = (s for hand in self.hands() for s in range(hand.stop - 1))
        return WIDTH * sum(map(self.upper_entries, passing))

    def broadcast_bytes(self) -> float:
        """What each rank sends or receives: U, and the corners and sums of the rounds."""
        band = min(self.height, ROUND_BAND)
        rounds = 2 * band * self.n + LANES * self.n**2 / (2 * band)
        return self.passing_bytes() + WIDTH * rounds

    def written_bytes(self) -> int:
        return WIDTH * self.n**2

    def read_bytes(self) -> int:
        """The input twice, U for each hand, and in the rounds L and U and U again."""
        upper = WIDTH * sum(map(self.upper_entries, range(self.stripes)))
        return 3 * self.written_bytes() + self.passing_bytes() + upper

    def eliminating_seconds(self, rate: float, network: float) -> float:
        """`rate` is a rank's multiply-adds a second. The ranks keep step by stripes."""
        seconds = 0.0
        for hand in self.hands():
            for stripe in range(hand.stop - 1):
                entries = self.upper_entries(stripe)
                reducing = self.height * entries / rate
                sending = WIDTH * entries / network
                below = ceil((hand.stop - max(hand.start, stripe + 1)) / self.ranks)
                if stripe + 1 < hand.start:
                    seconds += max(reducing, sending)
                else:
                    # The next stripe is reduced, eliminated and sent, one after another.
                    seconds += max(below * reducing, 1.5 * reducing + sending)
        return seconds


def balanced_height(core_rate: float) -> float:
    """The rows that a node reduces by an entry of U in the time that it takes to come."""
    return WIDTH * CORES * core_rate / NETWORK


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def size(count: float) -> str:
    unit, name = (1e12, "TB") if count >= 1e12 else (1e9, "GB")
    return f"{count / unit:.{1 if count < 10 * unit else 0}f} {name}"


def rows(core_rate: float, round_seconds: float) -> list[list[str]]:
    """`round_seconds` is what the rounds take for each entry of the matrix."""
    table = []
    for n in SIZES:
        for nodes in NODES:
            plain, kept = (Job.as_chosen(n, nodes, folder) for folder in (False, True))
            rate = CORES * core_rate
            share = WIDTH * n * (n / nodes + 2 * min(plain.height, BAND))
            seconds = plain.eliminating_seconds(rate, NETWORK)
            in_memory = [
                size(share),
                duration(seconds),
                f"{n**3 / 3 / (nodes * rate) / seconds:.0%}",
                size(plain.broadcast_bytes()),
            ]
            table.append(
                [
                    f"{n:,}",
                    str(nodes),
                    *(in_memory if share < NODE_MEMORY else [size(share), *"–––"]),
                    duration(kept.eliminating_seconds(rate, NETWORK)),
                    size(kept.broadcast_bytes()),
                    size(kept.written_bytes()),
                    duration(round_seconds * n**2),
                ]
            )
    return table
