# Fertility, use, need and under-five mortality from a survey's Stata files, by DHS's definitions.
suppressMessages({library(haven); library(survey)})
path <- commandArgs(TRUE)[1]
labelled <- read_dta(path)
women <- zap_labels(labelled)
births <- zap_labels(read_dta(paste0(path, ".births.dta")))
pregnancies <- read_dta(paste0(path, ".pregnancies.dta"), col_select = "p32")
say <- function(name, value) {
  cat(name, "=", paste(if (is.numeric(value)) sprintf("%.15g", value) else value, collapse = ","), "\n", sep = "")
}

# The 36 months before the month of interview, by five-year age group.
band <- function(date, born) factor((date - born) %/% 60, 3:9)
months <- do.call(rbind, lapply(1:36, function(ago) {
  data.frame(band = band(women$v008 - ago, women$v011), weight = women$v005)
}))
recent <- births[(births$v008 - births$b3) %in% 1:36, ]
born <- tapply(recent$v005, band(recent$b3, recent$v011), sum, default = 0)
say("tfr", 5 * sum(born / tapply(months$weight / 12, months$band, sum)))

women$cpr <- 100 * (women$v313 > 0)
women$unmet_need <- 100 * (women$v626a %in% 1:2)
means <- svymean(~cpr + unmet_need, svydesign(~v021, strata = ~v022, weights = ~I(v005 / 1e6), data = women))
for (name in names(coef(means))) {
  say(name, coef(means)[[name]])
  say(paste0(name, "_se"), SE(means)[[name]])
}

# A synthetic cohort over the 60 months before the month of interview. A child who spends only part of an age
# segment in that period counts for a half, and so does its death, unless the part that is missing is still to come.
ages <- c(0, 1, 3, 6, 12, 24, 36, 48, 60)
age_at_death <- ifelse(births$b5 == 1, Inf, births$b7)
start <- births$v008 - 60
dying <- sapply(1:8, function(k) {
  from <- births$b3 + ages[k]
  to <- births$b3 + ages[k + 1]
  early <- from < start & to >= start
  within <- from >= start & to < births$v008
  late <- from < births$v008 & to >= births$v008
  reached <- births$v005 * (age_at_death >= ages[k])
  died <- reached * (age_at_death < ages[k + 1])
  sum(died * (early / 2 + within + late)) / sum(reached * (early / 2 + within + late / 2))
})
say("under5_mortality", 1000 * (1 - prod(1 - dying)))

say("labels", c(attr(labelled$v312, "label"), levels(as_factor(labelled$v025))))
say("calendar", range(nchar(women$vcal_1)))
say("abortions", sum(pregnancies$p32 == 4))
