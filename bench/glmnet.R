# Times glmnet on the problem that peers.py wrote to a folder, and leaves the coefficients there.
suppressMessages(library(glmnet))
arguments <- commandArgs(trailingOnly = TRUE)
setwd(arguments[1])
threshold <- as.numeric(arguments[2])
style <- arguments[3]

numbers <- function(name) readBin(name, "double", file.size(name) / 8)
shape <- numbers("shape.bin")
x <- if (file.exists("offsets.bin")) {
  Matrix::sparseMatrix(
    i = numbers("indices.bin"), p = numbers("offsets.bin"),
    x = numbers("x.bin"), dims = shape, index1 = FALSE
  )
} else {
  matrix(numbers("x.bin"), shape[1])
}
y <- matrix(numbers("y.bin"), shape[1])
whole <- style %in% c("joint", "cox")
if (style == "cox") y <- survival::Surv(y[, 1], y[, 2])
count <- if (whole) 1 else ncol(y)
lambdas <- matrix(numbers("lambdas.bin"), ncol = count)
cores <- parallel::detectCores()
doParallel::registerDoParallel(cores = cores)

# glmnet would end a path early once it explains nearly everything.
glmnet.control(fdev = 0, devmax = 1, epsnr = 10 * threshold, mxitnr = 100)
solve_path <- function(target) {
  fit <- function(solver, ...) {
    solver(x, if (whole) y else y[, target],
      lambda = lambdas[, target], control = list(thresh = threshold, maxit = 1e8), ...
    )
  }
  if (style == "binomial") {
    fit(glmnet, family = style)$beta
  } else if (style == "cox") {
    fit(glmnet, family = style, cox.ties = "efron")$beta
  } else if (style == "multinomial") {
    do.call(cbind, fit(glmnet, family = style)$beta)
  } else if (style == "joint") {
    do.call(cbind, fit(glmnet, family = "mgaussian")$beta)
  } else if (style %in% c("poisson", "gamma")) {
    family <- if (style == "gamma") Gamma("log") else style
    offset <- numbers("exposures.bin")
    if (file.exists("folds.bin")) {
      fit(cv.glmnet,
        family = family, offset = offset,
        foldid = numbers("folds.bin"), parallel = TRUE
      )$glmnet.fit$beta
    } else {
      fit(glmnet, family = family, offset = offset)$beta
    }
  } else if (file.exists("folds.bin")) {
    fit(cv.glmnet,
      type.gaussian = style, foldid = numbers("folds.bin"), parallel = TRUE
    )$glmnet.fit$beta
  } else {
    # glmnet divides its ridge term by the target's deviation.
    ratio <- as.numeric(arguments[4])
    total <- ratio + (1 - ratio) * sqrt(mean((y[, target] - mean(y[, target]))^2))
    lambdas[, target] <- lambdas[, target] * total
    fit(glmnet, type.gaussian = style, alpha = ratio / total)$beta
  }
}
seconds <- system.time(
  paths <- parallel::mclapply(seq_len(count), solve_path, mc.cores = cores)
)[["elapsed"]]
writeBin(c(seconds, as.vector(as.matrix(do.call(cbind, paths)))), "answer.bin")
