"""The yardstick workloads of peers/plain.c and peers/tuned.c, as a user's own models."""

from dataclasses import dataclass

LOGISTIC = "x(t+1) = r*x*(1 - x); par r=3.7; init x=0.3"
HENON = "x(t+1) = 1 - a*x*x + y; y(t+1) = b*x; par a=1.4, b=0.3"
LORENZ = ("x' = 10*(y - x); y' = x*(rho - z) - y; z' = x*y - 8/3*z; par rho=28; "
          "init x=1, y=1, z=1")
SETTLED = " --transient 1000 --time 10000"


@dataclass(frozen=True)
class Workload:
    analysis: str
    model: str
    options: str  # {} stands for the points on the first axis
    rows: int
    columns: int = 1

    def arguments(self, scale: int = 1) -> list[str]:
        return [self.analysis, "-e", self.model, *self.options.format(self.rows * scale).split()]


YARDSTICKS = {
    "logistic": Workload("lyapunov", LOGISTIC, "--sweep r=3.5:4:{}" + SETTLED, 262144),
    "ricker": Workload("lyapunov", "x(t+1) = x*exp(r*(1 - x)); par r=3; init x=0.3",
                       "--sweep r=2.7:3.5:{}" + SETTLED, 32768),
    "henon": Workload("lyapunov", HENON,
                      "--sweep a=1:1.4:{} --sweep b=0.1:0.3:512 --exponents 1" + SETTLED, 512, 512),
    "lorenz": Workload("lyapunov", LORENZ, "--sweep rho=25:100:{} --solver rk4 --dt 0.01 "
                       "--transient 20 --time 200", 8192),
    "tree": Workload("bifurcation", LOGISTIC, "--sweep r=3.5:4:{} --range 0:1 --bins 1024 "
                     "--transient 1000 --time 100000", 8192),
}
