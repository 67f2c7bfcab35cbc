# Times quantreg on the problem in a folder, at each penalty and fold.
# The arguments: folder, tolerance, method (fn or br), quantile and cores.
suppressMessages(library(quantreg))
arguments <- commandArgs(trailingOnly = TRUE)
setwd(arguments[1])
numbers <- function(name) readBin(name, "double", file.size(name) / 8)
y <- numbers("y.bin")
x <- matrix(numbers("x.bin"), length(y))
folds <- if (file.exists("folds.bin")) numbers("folds.bin") else 0 * y
tau <- as.numeric(arguments[4])

fit <- function(fold, lambda) {
  rows <- fold == 0 | folds != fold
  own <- x[rows, , drop = FALSE]
  # It sums the rows' losses.
  prices <- sum(rows) * lambda * sqrt(colMeans(own^2) - colMeans(own)^2)
  found <- if (arguments[3] == "br") {
    # A row of each sign costs the whole price, at any quantile.
    penalty <- cbind(0, diag(prices, ncol(x)))
    stacked <- rbind(cbind(1, own), penalty, -penalty)
    suppressWarnings(rq.fit.br(stacked, c(y[rows], 0 * prices, 0 * prices), tau))
  } else {
    # This one charges half of each price.
    rq.fit.lasso(cbind(1, own), y[rows], tau,
      lambda = c(0, 2 * prices), eps = as.numeric(arguments[2])
    )
  }
  as.vector(found$coefficients[-1])
}

jobs <- expand.grid(lambda = numbers("lambdas.bin"), fold = 0:max(folds))
seconds <- system.time(
  fits <- parallel::mcmapply(fit, jobs$fold, jobs$lambda,
    SIMPLIFY = FALSE, mc.cores = as.integer(arguments[5])
  )
)[["elapsed"]]
writeBin(c(seconds, unlist(fits[jobs$fold == 0])), "answer.bin")
