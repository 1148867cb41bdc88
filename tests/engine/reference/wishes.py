"""Whether and when she wants a child, and what she would tell a survey."""

import math

SOON, LATER, NEVER = "soon", "later", "never"
OF_PREGNANCY = {SOON: "intended", LATER: "mistimed", NEVER: "unwanted"}


class Wishes:
    def begin_wishes(self):
        self.family_size = self.gamma("preferences.desired_children_spread")
        self.patience = self.gamma("preferences.spacing_spread")
        spread = self.now["preferences.stopping_age_spread"]
        self.lateness["preferences.stopping_age"] = math.exp(self.random.gauss(0, spread))
        self.child_rounding, self.certainty = self.random.random(), self.random.random()
        self.wait_from = math.inf

    def update_intention(self):
        now, living = self.now, len(self.children)
        wait = now["preferences.spacing" if self.births else "preferences.wait_before_first"]
        wait_until = self.wait_from + int(wait * self.patience + self.rounding)
        if not self.in_union and self.among("preferences.wait_for_union"):
            wait_until = math.inf
        desired = now["preferences.desired_children"] * self.family_size
        if living >= int(desired + self.child_rounding) or self.reached("preferences.stopping_age"):
            self.intention = NEVER
        else:
            self.intention = LATER if self.month < wait_until else SOON
        self.short_wait = self.intention == LATER and wait_until + 9 < self.month + 24
        self.undecided = (
            self.intention != SOON and self.certainty < now["preferences.undecided." + self.intention]
        )
        self.ideal = int(desired * now["preferences.ideal_factor"] + self.child_rounding)
        self.rationalises = self.among("preferences.rationalise")
        if self.rationalises:
            self.ideal = max(self.ideal, living)

    def think_again(self):
        """After any pregnancy she may be more or less sure. After a birth she may want something else."""
        self.certainty = self.random.random()
        if self.outcome == "birth":
            if self.flip(self.now["preferences.reconsider.children"]):
                self.family_size = self.gamma("preferences.desired_children_spread")
            if self.flip(self.now["preferences.reconsider.spacing"]):
                self.patience = self.gamma("preferences.spacing_spread")

    def survey_class(self):
        """What DHS would make of her answers: "spacing" or "limiting" for unmet need, "infecund", or None."""
        if self.method:
            return None
        if self.pregnancy or (
            self.outcome == "birth" and self.month < min(self.menses_from, self.last_birth + 24)
        ):
            wish = self.conceived_as
        elif self.knows_sterile or (
            self.in_union and not self.ever_used and self.month >= max(self.first_union, self.last_birth) + 60
        ):
            return "infecund"
        else:
            has_sex = self.in_union or (self.active and self.month >= self.sex_from)
            wish = SOON if self.short_wait or not has_sex else LATER if self.undecided else self.intention
        return {SOON: None, LATER: "spacing", NEVER: "limiting"}[wish]
