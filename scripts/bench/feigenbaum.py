#!/usr/bin/env python3
"""Times `feigen feigenbaum`, checks its digits, and prints the table of docs/feigenbaum.md.

Run it on an idle machine, after scripts/run has built feigen. It fails if any digit is wrong or
too few are given. A time beyond its aim is only shown.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

# D. Broadhurst, 1999: OEIS A006890 and A006891.
TRUTH = {
    "delta": (
        "4.6692016091029906718532038204662016172581855774757686327456513430041343302113147371"
        "386897440239480138171659848551898151344086271420279325223124429888908908599449354632"
        "367134115324817142199474556443658237932020095610583305754586176522220703854106467494"
        "942849814533917262005687556659523398756038256372256480040951071283890611844702775854"
        "285419801113440175002428585382498335715522052236087250291678860362674527213399057131"
        "606875345083433934446103706309452019115876972432273589838903794946257251289097948986"
        "768334611626889116563123474460575179539122045562472807095202198199094558581946136877"
        "445617396074115614074243754435499204869180982648652368438702799649017397793425134723"
        "808737136211601860128186102056381818354097598477964173900328936171432159878240789776"
        "614391395764037760537119096932066998361984288981837003229412030210655743295550388845"
        "849737034727532121925706958414074661841981961006129640161487712944415901405467941800"
        "198133253378592493365883070459999938375411726563553016862529032210862320550634"
    ),
    "alpha": (
        "2.5029078750958928222839028732182157863812713767271499773361920567792354631795902067"
        "032996497464338341295952318699958547239421823777854451792728633149933725781121635948"
        "795037447812609973805986712397117373289276654044010306698313834600094139322364490657"
        "889951220584317250787337746308785342428535198858750004235824691874082042817009017148"
        "230518216216194131998560661293827426497098440844701008054549677936760888126446406885"
        "181552709324007542506497157047047541993283178364533256241537869395712509706638797949"
        "265462313767459189098131167524342211101309131278371609511583412308415037164997020224"
        "681219644081216686527458043026245782561067150138521821644953254334987348741335279581"
        "535101658360545576351327650181078119483694595748502373982354526256327794753972699020"
        "128915166457939420198920248803394051699686551494477396533876979741232354061781989611"
        "249409599035312899773361184984737794610842883329383390395090089140863515256268033814"
        "146692799133107433497051435452013446434264752001621384610729922641994332772918"
    ),
}


@dataclass(frozen=True)
class Case:
    arguments: str
    decimals: int  # of delta, at least
    aim: str


CASES = [
    Case("logistic", 15, "about 1 s"),
    Case("ricker", 12, "seconds"),
    Case("sine", 12, "seconds"),
    Case("henon", 8, "seconds"),
    Case("rossler", 2, "seconds"),
    Case("--digits 100", 100, "1 s"),
    Case("--digits 1000", 1000, "120 s"),
]


def right_decimals(summary: dict[str, object], name: str) -> int:
    """The decimals that the summary gives of a constant. Exits if one of them is wrong."""
    digits = str(summary[name] or "")
    if not TRUTH[name].startswith(digits):
        sys.exit(f"{name} is wrong: {digits}")
    return max(len(digits) - 2, 0)


def measure(program: Path, case: Case, threads: int, folder: str) -> tuple[float, int, int]:
    command = [str(program), "feigenbaum", *case.arguments.split(), "--threads", str(threads),
               "--figure", "none", "--json", "-o", f"{folder}/result.h5"]
    start = time.perf_counter()
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    seconds = time.perf_counter() - start
    summary = json.loads(output)
    return seconds, right_decimals(summary, "delta"), right_decimals(summary, "alpha")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path,
                        default=Path(__file__).resolve().parents[2] / "build" / "feigen")
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    print("| `feigen feigenbaum` | Seconds | Decimals of delta | Of alpha | Aim |")
    print("|---|---|---|---|---|")
    short = False
    with tempfile.TemporaryDirectory() as folder:
        for case in CASES:
            seconds, delta, alpha = measure(options.program, case, options.threads, folder)
            print(f"| `{case.arguments}` | {seconds:.2f} | {delta} | {alpha} "
                  f"| {case.decimals} decimals in {case.aim} |", flush=True)
            is_universal = case.arguments.startswith("--")
            short |= delta < case.decimals or (is_universal and alpha < case.decimals)
    return int(short)


if __name__ == "__main__":
    sys.exit(main())
