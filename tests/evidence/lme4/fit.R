# Simulates study.csv, and writes lme4's REML fits of it to fits.csv and the versions used to versions.txt.
# Run in this folder: Rscript fit.R
library(lme4)
library(splines)
set.seed(1)

subjects <- 40
study <- data.frame(subject = rep(seq_len(subjects), each = 5), time = rep(0:4 * 3, subjects))
study$time <- round(study$time + runif(nrow(study), 0, 2), 1)
study$age <- round(rnorm(subjects, 50, 10))[study$subject]
study$arm <- sample(c("control", "treated"), subjects, replace = TRUE)[study$subject]
study <- study[runif(nrow(study)) > 0.25, ]

feature <- function(level_sd, slope_sd, correlation, missing = 0) {
  level <- rnorm(subjects)
  slope <- correlation * level + sqrt(1 - correlation^2) * rnorm(subjects)
  y <- with(study, 5 + 0.05 * age + (0.1 + 0.2 * (arm == "treated")) * time + 0.5 * sin(time / 2) +
    level_sd * level[subject] + slope_sd * slope[subject] * time + rnorm(length(time)))
  round(replace(y, runif(length(y)) < missing, NA), 3)
}
features <- list(
  ordinary = feature(2, 0.3, 0.3),
  missing_cells = feature(2, 0.3, -0.5, missing = 0.2),
  other_units = 1000 * feature(1, 0.5, 0),
  no_slopes = feature(2, 0, 0),
  one_effect = feature(1, 0.2, 1),
  only_noise = feature(0, 0, 0)
)
write.csv(cbind(study, features), "study.csv", row.names = FALSE, quote = FALSE, na = "")

knots <- quantile(unique(study$time), c(0.25, 0.5, 0.75))
means <- c(
  line = "time", covariates = "time + age + arm", interaction = "time * arm + age",
  curve = "bs(time, knots = knots, Boundary.knots = range(study$time)) + age"
)
control <- lmerControl("bobyqa", optCtrl = list(rhoend = 1e-10), check.conv.singular = "ignore")
fits <- NULL
for (model in names(means)) for (name in names(features)) {
  formula <- as.formula(paste("y ~", means[model], "+ (time | subject)"))
  fit <- lmer(formula, cbind(study, y = features[[name]]), REML = TRUE, control = control)
  d <- VarCorr(fit)$subject
  line <- if (model == "curve") c(NA, NA) else fixef(fit)[c("(Intercept)", "time")]
  values <- c(
    intercept = line[[1]], slope = line[[2]], intercept_var = d[1, 1], intercept_slope_cov = d[1, 2],
    slope_var = d[2, 2], error_var = sigma(fit)^2
  )
  fits <- rbind(fits, data.frame(model, feature = name, t(signif(values, 9)), singular = isSingular(fit)))
}
write.csv(fits, "fits.csv", row.names = FALSE, quote = FALSE, na = "")
writeLines(c(R.version.string, paste("lme4", packageVersion("lme4"))), "versions.txt")
