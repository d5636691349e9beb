"""SSART's tables for a made-up river, drawn from the model itself."""

import datetime as dt

import numpy as np

from fieldapp.estimators import ssart


def simulated(seed=1, *, years=4, stocks=4, strata=5, loci=20, fish=300, s=0.15):
    """The inputs and the true yearly runs. `s` is how much the years' compositions differ; the last two have weirs."""
    random, names = np.random.default_rng(seed), [f"stock {number}" for number in range(1, stocks + 1)]
    usual = 0.5 ** np.arange(stocks) / (0.5 ** np.arange(stocks)).sum()
    p = random.beta(6, 6, (stocks, loci))
    peaks, t = np.linspace(0.7, 0.35, stocks) * (strata + 1), np.arange(1, strata + 1)
    tables = {name: [] for name in ("strata", "fish", "genotypes", "cpue", "weirs", "harvest", "sonar")}
    runs = {}
    for year in range(2001, 2001 + years):
        n = random.lognormal(10.3, 0.3) * (random.dirichlet(usual / s**2) if s else usual)
        r = np.exp(-((t - random.normal(peaks, 0.23)[:, None]) ** 2) + random.normal(0, 0.3, (stocks, strata)))
        passing, rate = n[:, None] * r / r.sum(axis=1, keepdims=True), random.uniform(0.1, 0.3)
        runs[year] = n.sum()
        for stratum, own in enumerate(passing.T, 1):
            start = dt.date(year, 5, 1) + dt.timedelta(10 * stratum)
            place = {"year": year, "stratum": stratum}
            run = "early" if stratum < 3 else "late"
            tables["strata"].append(ssart.Stratum(**place, start_date=start, end_date=start + dt.timedelta(9), run=run))
            tables["cpue"].append(ssart.Cpue(**place, cpue=own.sum() * random.lognormal(-9, 0.1)))
            tables["sonar"].append(ssart.Sonar(**place, count=round(own.sum())))
            for stock in np.repeat(range(stocks), random.poisson(own * fish / n.sum())):
                id, known = str(len(tables["fish"])), names[stock] if random.random() < 0.1 else None
                calls = {f"snp{locus}": int(copies) for locus, copies in enumerate(random.binomial(2, p[stock]))}
                tables["fish"].append(ssart.Fish(fish_id=id, date=start, known_stock=known))
                tables["genotypes"].append(ssart.Genotype(fish_id=id, calls=calls))
        for stock in (-2, -1):
            count = n[stock] * (1 - rate) * random.lognormal(0, 0.05)
            tables["weirs"].append(ssart.Weir(year=year, stock=names[stock], count=count, cv=0.05, coverage="full"))
        harvest = n.sum() * rate * random.lognormal(0, 0.08)
        tables["harvest"].append(ssart.Harvest(year=year, harvest=harvest, se=0.08 * harvest))
    spread = {"spread_group": "all", "spread_shape": 7.5, "spread_rate": 2.4, "harvest_group": "all"}
    tables["stocks"] = [
        ssart.Stock(stock=name, timing_group=name, timing_mean=peak, **spread)
        for name, peak in zip(names, peaks, strict=True)
    ]
    tables["baseline"] = [
        ssart.Baseline(stock=name, locus=f"snp{locus}", allele_count=count, alleles_scored=400)
        for name, counts in zip(names, random.binomial(400, p), strict=True)
        for locus, count in enumerate(counts.tolist())
    ]
    return ssart.Inputs(**tables), runs
