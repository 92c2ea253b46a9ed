# Prints the values that the tests of `study compare` expect. Needs lmerTest, MASS and clubSandwich.
# Run: Rscript scripts/compare_reference.R, which takes a few minutes.
suppressMessages({library(lmerTest); library(clubSandwich)})

# The twins of `noise` and `design` in src/studies/compare/tests/reference.rs.
noise <- function(n, s) { i <- 1:n; ((i^3 * 7 + i^2 * s * 31 + i * s^2 * 17 + s * 101) %% 1009) / 1009 - 0.5 }
design <- function(name) {
  row <- 0:35; uneven <- floor((noise(36, 1) + 0.5)^2 * 14)
  infant <- switch(name, paired = row %/% 2, single = row, uneven)
  level <- switch(name, paired = row %% 2, incomplete = row %% 3, infant %% 2)
  own <- noise(40, 2)[infant + 1]; age <- 30 + 4 * noise(36, 3); hours <- 1.5 + 2 * noise(36, 5)
  y <- 0.3 * level + 0.1 * age + 2 * own + noise(36, 4)
  count <- floor(hours * exp(y - 2 + 2 * noise(36, 6)))
  data.frame(infant, group = factor(level), age, sex = factor(infant %% 3 == 0), y, hours, count)
}
show <- function(name, ...) cat(name, ": [", paste(sprintf("%.7g", unlist(list(...))), collapse = ", "), "]\n", sep = "")
row_of <- function(estimate, error, df, back = identity)
  c(back(estimate + c(0, -1, 1) * qt(0.975, df) * error), 2 * pt(-abs(estimate / error), df))

mixed <- function(name, formula, term, back = identity) {
  found <- coef(summary(lmer(formula, design(name))))[term, ]
  show(paste(name, term), row_of(found[[1]], found[[2]], found[[3]], back))
}
mixed("paired", y ~ group + (1 | infant), "group1")
mixed("unbalanced", y ~ group + age + (1 | infant), "group1")
mixed("incomplete", y ~ group + age + sex + (1 | infant), "group1")
mixed("incomplete", y ~ group + age + sex + (1 | infant), "group2")
mixed("unbalanced", y ~ age + sex + (1 | infant), "age")
mixed("paired", log(y) ~ group + age + (1 | infant), "group1", exp)
fit <- lm(y ~ group + age, design("single"))
show("single", coef(fit)[2], confint(fit)[2, ], coef(summary(fit))[2, 4])

# The cluster-robust tests, after the mixed model's covariance has been divided out.
robust <- function(name, formula, terms) {
  d <- design(name); X <- model.matrix(formula, d); W <- diag(36)
  if (name != "single") {
    fit <- lmer(update(formula, ~ . + (1 | infant)), d)
    W <- solve(t(chol(W + getME(fit, "theta")^2 * outer(d$infant, d$infant, "=="))))
    if (length(terms) > 1) show(paste(name, "F"), anova(fit)["group", "Pr(>F)"])
  }
  plain <- lm(I(drop(W %*% d$y)) ~ 0 + I(W %*% X)); V <- vcovCR(plain, d$infant, "CR2")
  found <- coef_test(plain, V)[terms[1], ]
  show(paste(name, "robust"), row_of(found$beta, found$SE, found$df_Satt)[-1])
  if (length(terms) > 1) show(paste(name, "robust F"), Wald_test(plain, constrain_zero(terms), V)$p_val)
}
robust("single", y ~ group + age, 2)
robust("unbalanced", y ~ group + age, 2)
robust("incomplete", y ~ group + age + sex, 2:3)

with(design("paired"), show("wilcoxon", wilcox.test(y[group == 1], y[group == 0], paired = TRUE)$p.value))
medians <- aggregate(y ~ infant + group, design("unbalanced"), median)
show("mann_whitney", wilcox.test(y ~ group, medians)$p.value)
with(design("single"), show("spearman", cor.test(age, y, method = "spearman", exact = FALSE)$p.value))

show("friedman", friedman.test(matrix(round(4 * noise(36, 4)), ncol = 3, byrow = TRUE))$p.value)

# Rate ratios: the negative binomial GLM, and glmer by adaptive quadrature at the most likely overdispersion.
formula <- count ~ group + age + offset(log(hours))
show("single, rate", exp(coef(MASS::glm.nb(formula, design("single")))[2]))
for (name in c("paired", "unbalanced")) {
  d <- design(name); d$age <- d$age - 30
  # glmer's likelihood with quadrature leaves out terms that depend on the overdispersion, so it is integrated here.
  likelihood <- function(fit, size) {
    fixed <- predict(fit, re.form = NA); u <- seq(-8, 8, by = 0.02)
    of_infant <- function(k) log(0.02 * sum(sapply(u, function(z)
      dnorm(z) * prod(dnbinom(d$count[k], size, mu = exp(fixed[k] + z * getME(fit, "theta")))))))
    sum(sapply(split(1:36, d$infant), of_infant))
  }
  at <- function(size) suppressMessages(glmer(update(formula, ~ . + (1 | infant)), d, MASS::negative.binomial(size), nAGQ = 25))
  size <- exp(optimize(function(l) -likelihood(at(exp(l)), exp(l)), c(-1, 6), tol = 1e-3)$minimum)
  show(paste0(name, ", rate"), exp(fixef(at(size))[2]))

  # Its robust test, from each infant's integrated likelihood by numerical derivatives and with whole matrices.
  fit <- at(size); X <- model.matrix(fit); b <- fixef(fit); u <- seq(-8, 8, by = 0.02); unit <- 1e-3 * diag(ncol(X))
  parts <- lapply(split(1:36, d$infant), function(k) {
    f <- function(b) log(sum(sapply(u, function(z) dnorm(z) *
      prod(dnbinom(d$count[k], size, mu = d$hours[k] * exp(drop(X[k, , drop = FALSE] %*% b) + z * getME(fit, "theta")))))))
    information <- eigen(-optimHess(b, f)); kept <- information$values > 1e-5
    root <- t(information$vectors[, kept, drop = FALSE]) * sqrt(information$values[kept])
    score <- apply(unit, 1, function(step) (f(b + step) - f(b - step)) / 2e-3)
    cbind(d$infant[k[1]], root %*% b + solve(root %*% t(root), root %*% score), root)
  })
  rows <- do.call(rbind, parts); plain <- lm(rows[, 2] ~ 0 + rows[, -(1:2)])
  found <- coef_test(plain, vcovCR(plain, rows[, 1], "CR2"))[2, ]
  show(paste0(name, ", rate, robust"), row_of(found$beta, found$SE, found$df_Satt, exp))
}
