from dataclasses import replace

from depcalc.derivation.expr import RATE, TIME, Named, T, add, exp
from depcalc.model.base import Improvements, Model
from depcalc.model.measure import measure, named
from depcalc.model.plots import RELIABILITY
from depcalc.model.ranges import Range
from tests.model.lamps import mistakes, schema


class Lamps(Model[schema.LampsSpec]):
    SUMMARY = "a string of lamps"
    SCHEMA = schema.SCHEMA
    MISTAKES = mistakes.MISTAKES
    read = staticmethod(schema.read)

    def description(self):
        work = self.sheet()
        work.step("lamps.model", "The lamps")
        work.table(("lamp", "mean life"), self.spec.lives.items())
        return work.done(None)

    def parts(self):
        return self.spec.lives

    def plots(self):
        return (RELIABILITY,)

    def improved(self):
        lives = self.spec.lives
        variants = {n: replace(self.spec, lives=lives | {n: 2 * life}) for n, life in lives.items()}
        return Improvements("its life doubled", variants)

    def _rate(self, owners):
        def derive():
            work, lamps = self.sheet(), owners or self.spec.lives
            work.step("lamps.rate", "Failure rate", "The rates of the lamps add up.")
            total = add(1 / self.spec.lives[lamp] for lamp in lamps)
            return work.done(work.define("λ", "".join(owners), total, RATE))

        return self.once(owners, derive)

    @measure("reliability R", "the chance that all still burn", "t", within=Range.PROBABILITY)
    def reliability(self, ask):
        work = self.sheet()
        rate = work.use(self._rate(ask.owners))
        work.step("lamps.reliability", "Reliability")
        function = work.state(Named("R", "", exp(-rate * T), args=(T,)))
        return work.done(named(work.at(function, ask.finite_time())))

    @measure("mttf", "the mean time until the first burns out", area_under="reliability")
    def mttf(self, ask):
        work = self.sheet()
        rate = work.use(self._rate(ask.owners))
        work.step("lamps.mttf", "Mean life")
        return work.done(named(work.define("MTTF", "", 1 / rate, TIME)))
