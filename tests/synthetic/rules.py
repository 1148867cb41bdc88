"""The rules of the DHS layout, checked woman by woman in plain Python. Nothing here comes from the package."""

import re

METHOD_LETTERS = dict(zip(range(19), "0123456789WNALCFEMS", strict=True))
METHOD_TYPES = {0: 0, 8: 2, 9: 2, 12: 2, 10: 1}  # all others are modern


def slots(woman, first, stems, digits=2):
    """Her filled slots, which must come before the unused ones."""
    found, number = [], 1
    while f"{first}_{number:0{digits}}" in woman:
        slot = {stem: woman[f"{stem}_{number:0{digits}}"] for stem in (first, *stems)}
        if slot[first] is None:
            assert set(slot.values()) == {None}
        else:
            assert len(found) == number - 1
            found.append(slot)
        number += 1
    return found


def check_survey(women):
    assert abs(women["v005"].mean() - 1_000_000) <= 0.5 and women["v005"].dtype.is_integer()
    assert women["caseid"].is_unique().all()
    assert women["v017"].n_unique() == 1 and women["v017"][0] == 12 * (women["v007"].min() - 5 - 1900) + 1
    assert women.select("v021", "v022", "v024", "v025").n_unique() == women["v021"].n_unique()
    assert {"b3_20", "m10_6"} <= set(women.columns)
    for woman in women.iter_rows(named=True):
        try:
            check_woman(woman)
        except AssertionError as error:
            error.add_note(str({name: value for name, value in woman.items() if value is not None}))
            raise


def check_woman(woman):
    now = woman["v008"]
    assert woman["caseid"] == f"{woman['v001']:9}{woman['v002']:3}{woman['v003']:3}"
    assert now == 12 * (woman["v007"] - 1900) + woman["v006"]
    assert woman["v011"] == 12 * (woman["v010"] - 1900) + woman["v009"]
    assert 15 <= woman["v012"] == (now - woman["v011"]) // 12 <= 49
    assert woman["v013"] == woman["v012"] // 5 - 2
    births = slots(woman, "b3", ("bidx", "bord", "b0", "b4", "b5", "b6", "b7", "b11", "b12", "b19"))
    pregnancies = slots(woman, "p3", ("pord", "pidxb", "p0", "p19", "p20", "p32"))
    recent = slots(woman, "m10", ("midx", "m6"), digits=1)
    check_births(woman, births)
    if "p3_01" in woman:
        check_pregnancies(woman, births, pregnancies)
    described = [slot["p3"] for slot in pregnancies] if "p3_01" in woman else [slot["b3"] for slot in births]
    assert [slot["midx"] for slot in recent] == [k for k, date in enumerate(described, 1) if now - date < 60]
    assert all(slot["m6"] != 96 for slot in recent[2:])
    check_calendar(woman, births, pregnancies)
    check_status(woman, births)
    check_background(woman)
    check_past_use(woman)
    assert woman["v626a"] == unmet_need(woman) is not None


def check_births(woman, births):
    now, dates = woman["v008"], [birth["b3"] for birth in births]
    assert dates == sorted(dates, reverse=True)
    assert woman["v201"] == len(births) and woman["v218"] == sum(birth["b5"] for birth in births)
    assert woman["v201"] == woman["v218"] + woman["v206"] + woman["v207"]
    assert woman["v208"] == sum(now - date < 60 for date in dates)
    assert (woman["v222"], woman["v211"]) == ((now - dates[0], dates[-1]) if births else (None, None))
    for k, birth in enumerate(births, 1):
        date = birth["b3"]
        assert woman["v011"] + 120 < date <= now and birth["b19"] == now - date
        assert (birth["bidx"], birth["bord"]) == (k, len(births) - k + 1)
        assert birth["b0"] == (dates[k - 1 :].count(date) if dates.count(date) > 1 else 0)
        assert birth["b11"] == min((date - other for other in dates if other < date), default=None)
        assert birth["b12"] == min((other - date for other in dates if other > date), default=None)
        assert birth["b11"] is None or birth["b11"] >= 10
        assert birth["b4"] in (1, 2)
        if birth["b5"]:
            assert birth["b6"] is birth["b7"] is None
        else:
            unit, count = divmod(birth["b6"], 100)
            assert birth["b7"] == {1: count // 30, 2: count, 3: 12 * count}[unit] <= now - date


def check_pregnancies(woman, births, pregnancies):
    live = [(slot["pidxb"], slot["p3"], slot["p0"]) for slot in pregnancies if slot["p32"] == 1]
    assert live == [(birth["bidx"], birth["b3"], birth["b0"]) for birth in births]
    assert woman["v228"] == (len(live) < len(pregnancies))
    for k, slot in enumerate(pregnancies, 1):
        assert (slot["pord"], slot["p19"]) == (len(pregnancies) - k + 1, woman["v008"] - slot["p3"])
        assert slot["p32"] in (1, 2, 3, 4) and (slot["pidxb"] is None) == (slot["p32"] != 1)
        assert slot["p20"] == 9 if slot["p32"] <= 2 else 1 <= slot["p20"] <= 9
        if k < len(pregnancies) and slot["p0"] < 2:
            assert pregnancies[k]["p3"] < slot["p3"] - slot["p20"]


def check_calendar(woman, births, pregnancies):
    now, start, first, second = woman["v008"], woman["v017"], woman["vcal_1"], woman["vcal_2"]
    row = 80 - (now - start)
    assert (woman["v018"], woman["v019"]) == (row, 81 - row)
    assert re.fullmatch(f" {{{row - 1}}}[0-9A-Z]{{{81 - row}}}", first)
    assert re.fullmatch(f" {{{row - 1}}}[X0]{{{81 - row}}}", woman["vcal_3"])
    assert (woman["vcal_3"][row - 1] == "X") == (woman["v502"] == 1)
    assert len(second) == 80
    months = first[row - 1 :]  # by months before the interview

    def dates_of(letter):
        return {now - ago for ago, found in enumerate(months) if found == letter}

    assert dates_of("B") == {birth["b3"] for birth in births if birth["b3"] >= start}
    assert all(re.match("P{8}(?![PBT])|P{0,8}$", months[now - date + 1 :]) for date in dates_of("B"))
    months_pregnant = len(months) - len(months.lstrip("P"))
    assert (woman["v213"], woman["v214"]) == ((1, months_pregnant) if months_pregnant else (0, None))
    assert not re.search("[^PBT]P", months)
    if "p3_01" in woman:
        assert dates_of("T") == {
            slot["p3"] for slot in pregnancies if slot["p32"] > 1 and slot["p3"] >= start
        }
        lost = [slot for slot in pregnancies if slot["p32"] > 1]
        assert woman["v231"] == max((slot["p3"] for slot in lost), default=None)
        assert woman["v242"] == max((slot["p3"] for slot in lost if slot["p3"] < start), default=None)
        assert {start + 79 - place: kind for place, kind in enumerate(woman["vcal_6"]) if kind != " "} == {
            slot["p3"]: "SCA"[slot["p32"] - 2] for slot in lost if slot["p3"] >= start
        }
        carried = {slot["p3"] - back for slot in pregnancies for back in range(1, slot["p20"])}
        carried |= {now - back for back in range(months_pregnant)}
        assert dates_of("P") == {date for date in carried if date >= start}
    assert months[0] == METHOD_LETTERS[woman["v312"]] or (months[0] in "PBT" and woman["v312"] == 0)
    assert woman["v313"] == METHOD_TYPES.get(woman["v312"], 3)

    episodes = list(re.finditer(r"([^0PBT])\1*", months))
    ended = [episode.start() for episode in episodes if episode.start()]
    assert [place - row + 1 for place, reason in enumerate(second) if reason != " "] == ended
    for ago in ended:
        assert (second[row - 1 + ago] == "1") == (months[ago - 1] in "PT")
    assert (woman["v302a"] == 2) == bool(episodes)
    assert (woman["v359"] and METHOD_LETTERS[woman["v359"]]) == (months[ended[0]] if ended else None)
    if woman["v312"]:
        assert max(woman["v317"], start) == now + 1 - episodes[0].end()


def check_status(woman, births):
    assert (woman["v225"] is not None) == (woman["v213"] == 1)
    assert woman["v405"] == (woman["m6_1"] == 96) == (woman["v215"] == 995) or woman["v222"] >= 60
    assert woman["v406"] == (woman["m8_1"] == 96) or woman["v222"] >= 60
    assert not (woman["v213"] and (woman["v405"] or woman["v406"]))
    assert not woman["v406"] or (woman["v536"] == 2 and woman["v529"] + 11 >= woman["v222"])
    assert woman["v502"] == (0, 1, 1, 2, 2, 2)[woman["v501"]]
    assert (woman["v605"] == 6) == (woman["v312"] in (6, 7))
    if woman["v502"]:
        assert woman["v512"] == (woman["v008"] - woman["v509"]) // 12 >= 0
        assert 10 <= woman["v525"] <= woman["v511"] == (woman["v509"] - woman["v011"]) // 12
    else:
        assert woman["v509"] is None and not woman["v020"]
    if woman["v525"] == 0:
        assert not (births or woman["v213"] or woman["v302a"]) and woman["v528"] is None
    elif births:
        assert woman["v525"] <= woman["v212"]


def check_background(woman):
    years = woman["v133"]
    assert (woman["v101"], woman["v102"]) == (woman["v024"], woman["v025"]) and 1 <= woman["v190"] <= 5
    assert woman["v106"] == sum(years > last for last in (0, 6, 12))
    assert woman["v149"] == sum(years > last for last in (0, 5, 6, 11, 12))
    if woman["v525"]:
        unit, count = divmod(woman["v527"], 100)
        assert woman["v528"] == {1: count, 2: 7 * count}.get(unit, 31) <= 31
        assert woman["v529"] == {3: count, 4: 12 * count}.get(unit, 0)
        assert (woman["v536"] == 1) == (woman["v528"] < 28)


def check_past_use(woman):
    used = {code for code in range(1, 19) if woman[f"v305_{code:02}"]}
    assert {METHOD_LETTERS[code] for code in used} >= set(woman["vcal_1"]) - set(" 0PBT")
    assert woman["v302"] == max((METHOD_TYPES.get(code, 3) for code in used), default=0)
    assert bool(used) == (woman["v302a"] > 0)
    assert (woman["v362"] is None) == (woman["v312"] > 0) == (woman["v364"] < 3)
    assert (woman["v320"] is not None) == (woman["v312"] in (6, 7))


def unmet_need(woman):
    """The five steps of DHS's revised definition."""
    desire, period, since_birth = woman["v605"], woman["v215"], woman["v222"]
    if woman["v312"]:
        return 4 if desire in (5, 6, 7) else 3
    unit, count = divmod(period, 100)
    since_period = {1: count // 30, 2: count // 4.3, 3: count, 4: 12 * count}.get(unit, -1)
    recent_birth = since_birth is not None and since_birth < 60
    amenorrheic = woman["m6_1"] == 96 or (
        woman["m6_1"] in (None, 97, 99) and recent_birth and (period == 995 or since_period > since_birth)
    )
    if woman["v213"] or (amenorrheic and since_birth < 24):
        return {1: 7, 2: 1, 3: 2}.get(woman["v225"] if woman["v213"] else woman["m10_1"])
    if (
        (woman["v502"] == 1 and woman["v512"] >= 5 and not recent_birth and woman["v302a"] == 0)
        or desire == 7
        or woman["v3a08d"] == 1
        or (since_period >= 6 and not amenorrheic)
        or period in (993, 994)
        or (period in (995, 996) and not recent_birth)
    ):
        return 9
    if woman["v502"] != 1 and woman["v525"] == 0:
        return 0
    if woman["v502"] != 1 and woman["v528"] not in (*range(31), 95):
        return 8
    return {1: 7, 2: 1, 3: 1, 4: 1, 5: 2}.get(desire)
