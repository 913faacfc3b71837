"""Stiff cell models for stiff.py, in the part of the language that XPPAUT also reads.

They are written for the benchmark, after the usual forms of their kinds, and fit no data.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Model:
    name: str
    lines: list[str]
    time: float

    @property
    def text(self) -> str:
        return "\n".join(self.lines) + "\n"


GATES = ["am(v)=0.1*(v+40)/(1-exp(-(v+40)/10))", "bm(v)=4*exp(-(v+65)/18)",
         "ah(v)=0.07*exp(-(v+65)/20)", "bh(v)=1/(1+exp(-(v+35)/10))",
         "an(v)=0.01*(v+55)/(1-exp(-(v+55)/10))", "bn(v)=0.125*exp(-(v+65)/80)"]


def squid_patch(k: int, current: str) -> list[str]:
    return [f"v{k}'={current}-120*m{k}^3*h{k}*(v{k}-50)-36*n{k}^4*(v{k}+77)-0.3*(v{k}+54.4)",
            *(f"{x}{k}'=a{x}(v{k})*(1-{x}{k})-b{x}(v{k})*{x}{k}" for x in "mhn"),
            f"init v{k}=-65,m{k}=0.05,h{k}=0.6,n{k}=0.32"]


def axon(patches: int) -> Model:
    """A finely divided Hodgkin-Huxley cable, with a current into one end."""
    lines = list(GATES)
    for k in range(patches):
        flow = f"400*(v{max(k - 1, 0)}-2*v{k}+v{min(k + 1, patches - 1)})"
        lines += squid_patch(k, flow + (f"+{12 * patches}" if k == 0 else ""))
    return Model(f"axon of {patches}", lines, 300)


def scheme(moves: list[tuple[str, str, str, str]], first: str) -> list[str]:
    """A Markov scheme, from its pairs of states with their forward and backward rates."""
    lines, sums = [], dict[str, str]()
    for k, (source, target, forward, backward) in enumerate(moves):
        flux = f"j{first}{k}"
        lines.append(f"{flux}={forward}*{source}-{backward}*{target}")
        sums[source] = sums.get(source, "0") + f"-{flux}"
        sums[target] = sums.get(target, "0") + f"+{flux}"
    return [*lines, *(f"{state}'={total}" for state, total in sums.items()), f"init {first}=1"]


def markov_neuron() -> Model:
    """The squid's channels as 13 states, and a fast flickering block of the open sodium channel."""
    sodium = [(f"s{i}{j}", f"s{i + 1}{j}", f"{3 - i}*qam", f"{i + 1}*qbm")
              for i in range(3) for j in range(2)]
    sodium += [(f"s{i}0", f"s{i}1", "qah", "qbh") for i in range(4)]
    sodium += [("s31", "blocked", "200", "4000")]
    potassium = [(f"k{i}", f"k{i + 1}", f"{4 - i}*qan", f"{i + 1}*qbn") for i in range(4)]
    rates = [f"q{x}{gate}={x}{gate}(v)" for x in "ab" for gate in "mhn"]
    return Model("Markov neuron", [
        *GATES, *rates, *scheme(sodium, "s00"), *scheme(potassium, "k0"),
        "v'=12-120*s31*(v-50)-36*k4*(v+77)-0.3*(v+54.4)", "init v=-65"], 1000)


def calcium_cells(count: int) -> Model:
    """Cells with an IP3 receptor, a store and a fast buffer, joined in a row by gap junctions."""
    lines = []
    for k in range(count):
        ip3 = 0.45 + 0.1 * k / count
        lines += [
            f"o{k}=({ip3 / (ip3 + 0.13):.6f}*c{k}/(c{k}+0.082)*h{k})^3",
            f"r{k}=0.185*(6*o{k}+0.11)*(e{k}-c{k})-0.9*c{k}^2/(0.01+c{k}^2)",
            f"u{k}=500*c{k}*(1-b{k})-5000*b{k}",
            f"c{k}'=r{k}-u{k}+0.05*(c{max(k - 1, 0)}-2*c{k}+c{min(k + 1, count - 1)})",
            f"e{k}'=-r{k}/0.185", f"b{k}'=u{k}",
            f"h{k}'=0.2*({1.049 * (ip3 + 0.13) / (ip3 + 0.943):.6f}*(1-h{k})-c{k}*h{k})",
            f"init c{k}=0.2,e{k}=9.7,h{k}=0.7,b{k}=0.02"]
    return Model(f"calcium in {count} cells", lines, 1000)


def islet(count: int) -> Model:
    """Bursting beta cells with a fast calcium gate, strongly coupled in a ring."""
    lines = ["boltz(v,half,slope)=1/(1+exp((half-v)/slope))"]
    for k in range(count):
        lines += [
            f"v{k}'=(-3.6*m{k}*(v{k}-25)-(10*n{k}+{4 + 0.2 * k / count:.4f}*s{k})*(v{k}+75)"
            f"+5*(v{(k - 1) % count}-2*v{k}+v{(k + 1) % count}))/20",
            f"m{k}'=(boltz(v{k},-20,12)-m{k})/0.01", f"n{k}'=0.9*(boltz(v{k},-16,5.6)-n{k})/20",
            f"s{k}'=(boltz(v{k},-38,10)-s{k})/35000",
            f"init v{k}=-55,m{k}=0.05,n{k}=0.001,s{k}=0.17"]
    return Model(f"islet of {count}", lines, 30000)


def synaptic_network(count: int) -> Model:
    """Neurons that all inhibit one another through fast synapses, so the Jacobian fills in."""
    lines = [*GATES, "total=" + "+".join(f"s{k}" for k in range(count))]
    for k in range(count):
        lines += squid_patch(k, f"{10 + 3 * k / count:.4f}-{0.5 / count:.5f}*total*(v{k}+75)")
        lines += [f"x{k}'=2000*(1/(1+exp(-v{k}/5))-x{k})", f"s{k}'=5*x{k}*(1-s{k})-0.2*s{k}"]
    return Model(f"network of {count}", lines, 80)


def enzyme_loop(stages: int) -> Model:
    """A driven cascade of kinases and phosphatases by mass action, whose end inhibits its start."""
    lines = []
    for k in range(stages):
        kinase = f"p{k - 1}" if k else f"(0.6+0.5*sin(t/10))/(1+(p{stages - 1}/0.2)^4)"
        lines += [f"f{k}=3000*{kinase}*(1-p{k}-a{k}-d{k})-3000*a{k}",
                  f"g{k}=3000*p{k}*(0.3-d{k})-900*d{k}",
                  f"a{k}'=f{k}-2*a{k}", f"d{k}'=g{k}-2*d{k}", f"p{k}'=2*a{k}-g{k}",
                  f"init p{k}=0.1,a{k}=0.05,d{k}=0.05"]
    return Model(f"enzyme loop of {stages}", lines, 2000)


def paced_store(shells: int) -> Model:
    """Buffered calcium that diffuses through shells, under a slow periodic influx."""
    lines = []
    for k in range(shells):
        influx = "+20*(1+sin(t))^4-200*c0^2/(1+c0^2)" if k == 0 else ""
        lines += [f"u{k}=100*c{k}*(20-b{k})-500*b{k}", f"b{k}'=u{k}",
                  f"c{k}'=2000*(c{max(k - 1, 0)}-2*c{k}+c{min(k + 1, shells - 1)})-u{k}{influx}",
                  f"init c{k}=0.1,b{k}=0.4"]
    return Model(f"{shells} calcium shells", lines, 300)


def ring(variables: int) -> Model:
    """Brusselators with diffusion; peers/ring_cvode.c has the same."""
    cells, lines = variables // 2, []
    for k in range(cells):
        left, right = (k - 1) % cells, (k + 1) % cells
        lines += [f"u{k}'=1+u{k}^2*v{k}-4*u{k}+1000*(u{left}-2*u{k}+u{right})",
                  f"v{k}'=3*u{k}-u{k}^2*v{k}+1000*(v{left}-2*v{k}+v{right})",
                  f"init u{k}=1+0.5*sin(2*pi*{k}/{cells}),v{k}=3"]
    return Model(f"ring of {variables}", lines, 100)


CELLS = [markov_neuron(), axon(3), axon(12), axon(50), calcium_cells(3), calcium_cells(25),
         islet(3), islet(20), synaptic_network(4), synaptic_network(20), enzyme_loop(4),
         enzyme_loop(12), paced_store(8), paced_store(60)]
