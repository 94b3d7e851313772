from dataclasses import replace

from depcalc.model.mistakes import complement, mistake


@mistake("A lamp is left out.")
def lamp_left_out(case):
    def variants(spec):
        for gone in spec.lives:
            yield replace(spec, lives={n: life for n, life in spec.lives.items() if n != gone})

    return case.varied(variants)


MISTAKES = (complement, lamp_left_out)
