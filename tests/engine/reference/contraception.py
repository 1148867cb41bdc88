"""Starting, choosing, switching and stopping a method."""

import math

from tests.engine.reference.luck import hazard
from tests.engine.reference.wishes import NEVER, SOON

WITHOUT_NEED = ("wants_child", "separation", "infecund", "pause")


def in_year_of_use(values, months):
    return values[min(months // 12, len(values) - 1)]


class Contraception:
    def begin_contraception(self):
        self.method = self.will_stop = self.liked = None
        self.ever_used = False
        # Her frequency of sex to a power, over the mean of that among women: a moment of the gamma distribution.
        power, spread = self.now["contraception.adoption_by_frequency"], self.now["exposure.frequency_spread"]
        shape = spread**-2 if spread else None
        mean = math.exp(math.lgamma(shape + power) - math.lgamma(shape)) / shape**power if shape else 1
        self.readiness = self.frequency**power / mean

    def review_method(self):
        now, method, reason, self.will_stop = self.now, self.method, self.will_stop, None
        if not self.exposed or self.intention == SOON or self.knows_sterile:
            if method and not now[method]["permanent"]:
                self.change_to(
                    None,
                    "infecund" if self.knows_sterile else "wants_child" if self.exposed else "separation",
                )
        elif offered := self.offered_to_meet_need():
            if reason or not method or not now[method]["modern"]:
                self.change_to(self.pick(offered), reason or "more_effective")
        elif reason:
            self.change_to(self.replacement(reason), reason)
        elif method:
            if self.pause_begins and not now[method]["permanent"] and self.flip(now[method]["stop_at_pause"]):
                self.change_to(None, "pause")
        elif not (self.among("contraception.never_use") or self.holds_back or self.paused):
            self.consider_starting()

    @property
    def holds_back(self):
        share = self.now["preferences.undecided." + self.intention]
        return self.certainty < share * (1 - self.now["contraception.use_while_undecided"])

    def offered_to_meet_need(self):
        now = self.now
        if self.among("contraception.need_met") and not self.infecundable and (self.in_union or self.active):
            mix = now["contraception.need_met_mix"] or now["contraception.mix"]
            modern = self.in_stock(self.suitable({name: mix[name] for name in mix if now[name]["modern"]}))
            return modern if any(modern.values()) else None
        return None

    def replacement(self, reason):
        if self.among("contraception.never_use") or self.paused:
            return None
        others = self.suitable(self.now["contraception.mix"] | {self.method: 0})
        if reason == "stock_out":
            return self.substitute(others)
        return self.obtain(others) if self.flip(self.now[self.method]["switching"]) else None

    def consider_starting(self):
        now = self.now
        if self.month == self.ended + 1 and self.outcome != "miscarriage":
            after = "abortion" if "abortion" in self.outcome else "birth"
            if self.flip(now[f"contraception.start_after_{after}"]):
                self.seek_method()
        adoption = hazard(now["contraception.adoption." + self.intention]) * self.readiness
        adoption *= 1 if self.in_union else now["contraception.adoption_outside_union"]
        adoption *= now["contraception.adoption_while_infecundable"] if self.infecundable else 1
        adoption *= 1 if self.ever_used else now["contraception.adoption_first_time"]
        adoption *= now["contraception.adoption_short_wait"] if self.short_wait else 1
        if not self.method and self.happens(adoption):
            self.seek_method()

    def seek_method(self):
        """Her memory decides which method she leaves with, but not whether she leaves with one."""
        mix = self.now["contraception.mix"]
        method = self.obtain(self.suitable(mix))
        if method and mix.get(self.liked) and self.flip(self.now["contraception.same_method"]):
            still_suits = self.flip(self.suitable({self.liked: 1})[self.liked])
            if still_suits and self.flip(self.availability(self.liked)):
                method = self.liked
        self.change_to(method)

    def suitable(self, mix):
        def suits(method):
            if self.intention == NEVER:
                return method["limiting_weight"]
            return 0 if method["permanent"] else method["short_wait_weight"] if self.short_wait else 1

        return {name: weight * suits(self.now[name]) for name, weight in mix.items()}

    def availability(self, name):
        cut_off = self.now[name]["modern"] and self.among("contraception.without_source")
        return 0 if cut_off else self.now[name]["availability"]

    def in_stock(self, mix):
        return {name: weight * self.availability(name) for name, weight in mix.items()}

    def obtain(self, mix):
        wish = self.pick(mix)
        return wish if wish and self.flip(self.availability(wish)) else self.substitute(mix)

    def substitute(self, mix):
        key = "traditional_without_source" if self.among("contraception.without_source") else "substitution"
        return self.pick(self.in_stock(mix)) if self.flip(self.now["contraception." + key]) else None

    def change_to(self, method, reason=None):
        if method != self.method:
            if self.method:
                self.end_episode(self.month - 1, "access" if reason == "stock_out" else reason, method)
            if method:
                self.note("start", method, not self.ever_used)
                self.since, self.ever_used = self.month, True
            self.method = method

    def end_episode(self, last_month, reason, following=None):
        self.events.append((last_month, "episode", self.method, self.since, reason, following))
        if reason:
            self.events.append((self.month, "end of use", self.method))
        self.method, self.liked = None, self.method if reason in WITHOUT_NEED else None

    def consider_stopping(self):
        """At the end of a month of use. It takes effect in the next."""
        method = self.now[self.method]
        own = hazard(in_year_of_use(method["discontinuation"], self.month - self.since)) / 12
        visits = 1 / method["resupply_months"] if method["resupply_months"] else 0
        stock_out = hazard(visits * (1 - self.availability(self.method)))
        if not method["permanent"] and self.happens(own + stock_out):
            self.will_stop = (
                self.pick(method["reasons"]) if self.flip(own / (own + stock_out)) else "stock_out"
            )

    def hazard_with_her_method(self):
        """Of conception, before her own fecundity and frequency of sex."""
        chance = self.now["biology.fecundability"]
        if not self.method or not chance:
            return hazard(chance)
        method, months = self.now[self.method], self.month - self.since
        if "effectiveness" in method:
            return hazard(chance * (1 - method["effectiveness"]))
        stated = hazard(in_year_of_use(method["failure"], months)) / 12
        stated *= in_year_of_use(method["failure_correction"], months)
        return hazard(chance) * min(stated / hazard(self.now["peak"]), 1)
