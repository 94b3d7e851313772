"""Prints the answer of another tool to a benchmark case: python peers.py TOOL ARGUMENTS."""

import os
import re
import sys

import yaml


def load(path):
    with open(path, encoding="utf-8") as file:
        return yaml.safe_load(file)


def prism_model(net, size, reward):
    """A net of timed transitions and single arcs for PRISM. A place holds at most `size`."""
    lines = [
        "ctmc",
        *(f"const int {name} = {size};" for name in net.get("parameters", {})),
        "module net",
    ]
    lines += [f"{place}: [0..{size}] init {count};" for place, count in net["places"].items()]
    for transition in net["transitions"].values():
        taken, given = (transition.get(key, []) for key in ("from", "to"))
        taken, given = (
            [places] if isinstance(places, str) else places for places in (taken, given)
        )
        guard = [transition.get("when", "true").replace("==", "=").replace(" and ", " & ")]
        changes = [f"({p}' = {p} - 1)" for p in taken] + [f"({p}' = {p} + 1)" for p in given]
        rate = re.sub(r"(\d) (?=[a-z])", r"\1 * ", str(transition["rate"]))
        lines.append(
            f"[] {' & '.join(guard + [f'{p} > 0' for p in taken])} "
            f"-> {rate}: {' & '.join(changes)};"
        )
    return "\n".join([*lines, "endmodule", f'rewards "r" true: {reward}; endrewards'])


def storm(path, size, reward):
    """A steady-state reward, with Storm's default settings, which are its fastest."""
    import tempfile

    import stormpy

    with tempfile.NamedTemporaryFile("w", suffix=".sm") as file:
        print(prism_model(load(path), size, reward), file=file, flush=True)
        program = stormpy.parse_prism_program(file.name, prism_compatibility=True)
    (question,) = questions = stormpy.parse_properties('R{"r"}=? [S]', program)
    chain = stormpy.build_model(program, questions)
    solved = stormpy.model_checking(
        chain, question, only_initial_states=True, environment=stormpy.Environment()
    )
    return float(solved.get_value(chain.initial_states[0]))


def octave(path):
    """The first class's throughput. Octave replaces this process, so its memory is measured."""
    network = load(path)
    sizes = [keys["population"] for keys in network["classes"].values()]
    rows = ";".join(
        str([s["demand"][name] for s in network["stations"].values()])
        for name in network["classes"]
    )
    script = f"pkg load queueing; D = [{rows}]; "
    script += f"[~, ~, ~, X] = qncmmva({sizes}, D, ones(size(D))); printf('%.15g', X(1))"
    os.execvp("octave-cli", ["octave-cli", "-q", "--eval", script])


def sympy_solve():
    """The availability of symbolic-15 from its balance equations, at all rates 1."""
    import sympy

    cpu_fails, cpu_repair, voter_fails, voter_repair = rates = sympy.symbols(
        "lambda_c mu_c lambda_v mu_v"
    )
    arcs = []
    for failed in range(9):
        arcs += [((failed, 0), (0, 0), cpu_repair)] * (failed > 0)
        if failed < 8:
            arcs += [
                ((failed, 0), (failed + 1, 0), (15 - failed) * cpu_fails),
                ((failed, 0), (failed, 1), voter_fails),
            ]
            arcs += [
                ((failed, 1), (failed, 0), voter_repair),
                *[((failed, 1), (0, 1), cpu_repair)] * (failed > 0),
            ]
    p = {state: sympy.Symbol(f"p{state[0]}_{state[1]}") for state, _, _ in arcs}
    balance = [
        sum(p[a] * rate * ((b == state) - (a == state)) for a, b, rate in arcs) for state in p
    ]
    solved = sympy.solve([*balance[1:], sum(p.values()) - 1], list(p.values()))
    return float(sum(solved[p[failed, 0]] for failed in range(8)).subs(dict.fromkeys(rates, 1)))


if __name__ == "__main__":
    print({"storm": storm, "octave": octave, "sympy": sympy_solve}[sys.argv[1]](*sys.argv[2:]))
